import { channelFor, liveChannel } from './channels';
import type { Channel, CircularBuffer, DeviceState } from './device-state';
import { inRam, type Memory } from './memory';
import { post } from './notifications';
import { Status } from './status';

function space(buffer: CircularBuffer): number {
  return buffer.size - buffer.used;
}

function append(memory: Memory, buffer: CircularBuffer, bytes: Uint8Array): void {
  for (const byte of bytes)
    memory.writeUint8(buffer.address + ((buffer.start + buffer.used++) % buffer.size), byte);
}

function consume(buffer: CircularBuffer, count: number): void {
  buffer.start = (buffer.start + count) % buffer.size;
  buffer.used -= count;
}

/** A dead channel can be read for as long as it holds data. */
function readable(device: DeviceState, handle: number): Channel | number {
  const channel = channelFor(device, handle, 'OPAQUEBYTES');
  const drained = typeof channel !== 'number' && channel.closure !== 'NONE' && channel.receive.used === 0;
  return drained ? Status.CHANNELCLOSED : channel;
}

function writable(device: DeviceState, handle: number, data: number, length: number): Channel | number {
  if (length > 0 && !inRam(data, length)) return Status.PARAMETERFAULT;
  const channel = channelFor(device, handle, 'OPAQUEBYTES');
  return typeof channel !== 'number' && channel.closure !== 'NONE' ? Status.CHANNELCLOSED : channel;
}

/** Points at the oldest unread bytes. Where they wrap, it gives the part up to the buffer's end. */
export function readChannel(
  device: DeviceState,
  handle: number,
  pointerOut: number,
  lengthOut: number,
): number {
  if (!device.canWrite(pointerOut, 4) || !device.canWrite(lengthOut, 4)) return Status.PARAMETERFAULT;
  const channel = readable(device, handle);
  if (typeof channel === 'number') return channel;
  const { address, size, start, used } = channel.receive;
  device.memory.writeUint32(pointerOut, address + start);
  device.memory.writeUint32(lengthOut, Math.min(used, size - start));
  return Status.OKAY;
}

export function readChannelComplete(device: DeviceState, handle: number, consumed: number): number {
  const channel = readable(device, handle);
  if (typeof channel === 'number') return channel;
  const bytes = Math.min(consumed, channel.receive.used);
  consume(channel.receive, bytes);
  if (bytes > 0) device.record({ type: 'channel.read', channel: handle, bytes });
  if (channel.receive.used > 0) post(device, channel, 'CHANNELDATAREADABLE');
  return Status.OKAY;
}

/** All or nothing. */
export function writeChannel(
  device: DeviceState,
  handle: number,
  data: number,
  length: number,
  spaceOut: number,
): number {
  const channel = writable(device, handle, data, length);
  if (typeof channel === 'number') return channel;
  const fits = length <= space(channel.send);
  const taken = take(device, channel, data, fits ? length : 0);
  return (
    report(device, spaceOut, space(channel.send), taken) || (fits ? Status.OKAY : Status.INVALIDBUFFERSIZE)
  );
}

/** Takes what fits, which may be nothing. */
export function writeChannelStream(
  device: DeviceState,
  handle: number,
  data: number,
  length: number,
  writtenOut: number,
): number {
  const channel = writable(device, handle, data, length);
  if (typeof channel === 'number') return channel;
  const taken = take(device, channel, data, Math.min(length, space(channel.send)));
  return report(device, writtenOut, taken, taken);
}

function take(device: DeviceState, channel: Channel, data: number, bytes: number): number {
  append(device.memory, channel.send, device.memory.read(data, bytes));
  if (bytes > 0) device.record({ type: 'channel.written', channel: channel.handle, bytes });
  return bytes;
}

/** A bad output pointer is found only after the copy, so it is a late fault if any data was taken. */
function report(device: DeviceState, address: number, value: number, taken: number): number {
  if (!device.canWrite(address, 4)) return taken > 0 ? Status.LATEFAULT : Status.PARAMETERFAULT;
  device.memory.writeUint32(address, value);
  return Status.OKAY;
}

export function takeSentBytes(device: DeviceState, handle: number, countMax: number): Uint8Array {
  const channel = liveChannel(device, handle, 'OPAQUEBYTES');
  if (!channel) return new Uint8Array();
  const { address, size, start, used } = channel.send;
  const bytes = Uint8Array.from({ length: Math.min(countMax, used) }, (_, index) =>
    device.memory.readUint8(address + ((start + index) % size)),
  );
  consume(channel.send, bytes.length);
  if (bytes.length > 0) post(device, channel, 'CHANNELDATAWRITESPACE');
  return bytes;
}

export function deliverBytes(device: DeviceState, handle: number, bytes: Uint8Array): number {
  const channel = liveChannel(device, handle, 'OPAQUEBYTES');
  if (!channel) return 0;
  const accepted = bytes.subarray(0, space(channel.receive));
  append(device.memory, channel.receive, accepted);
  if (accepted.length > 0) post(device, channel, 'CHANNELDATAREADABLE');
  return accepted.length;
}

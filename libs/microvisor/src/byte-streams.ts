import { channelFor, liveChannel } from './channels';
import { append, consume, space, takeOldest } from './circular-buffer';
import type { Channel, DeviceState } from './device-state';
import { isReadable } from './memory';
import { post } from './notifications';
import { Status } from './status';

/** A dead channel can be read for as long as it holds data. */
function readable(device: DeviceState, handle: number): Channel | number {
  const channel = channelFor(device, handle, 'OPAQUEBYTES');
  const drained = typeof channel !== 'number' && channel.closure !== 'NONE' && channel.receive.used === 0;
  return drained ? Status.CHANNELCLOSED : channel;
}

function writable(device: DeviceState, handle: number, data: number, length: number): Channel | number {
  if (!isReadable(data, length)) return Status.PARAMETERFAULT;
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
  if (bytes > 0 && channel.send.used > 0) device.platform.bytesWaiting(handle);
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
  if (bytes === 0) return 0;
  append(device.memory, channel.send, device.memory.read(data, bytes));
  device.record({ type: 'channel.written', channel: channel.handle, bytes });
  device.platform.bytesWaiting(channel.handle);
  return bytes;
}

/** A bad output pointer is found only after the copy, so it is a late fault if any data was taken. */
function report(device: DeviceState, address: number, value: number, taken: number): number {
  if (!device.canWrite(address, 4)) return taken > 0 ? Status.LATEFAULT : Status.PARAMETERFAULT;
  device.memory.writeUint32(address, value);
  return Status.OKAY;
}

/**
 * The network takes what a stream has to send. The `echo` endpoint takes only what it can send back, so a
 * full receive buffer holds the sender back. Returns the bytes that left.
 */
export function carryBytes(device: DeviceState, handle: number): Uint8Array {
  const channel = liveChannel(device, handle, 'OPAQUEBYTES');
  if (!channel) return new Uint8Array();
  const echoes = channel.endpoint === 'echo';
  const bytes = takeOldest(device.memory, channel.send, echoes ? space(channel.receive) : Infinity);
  if (bytes.length === 0) return bytes;
  post(device, channel, 'CHANNELDATAWRITESPACE');
  if (!echoes) return bytes;
  append(device.memory, channel.receive, bytes);
  post(device, channel, 'CHANNELDATAREADABLE');
  return bytes;
}

import { CLOSURE_REASONS, type ClosureReason, codesOf } from '@fleet-twin/events';
import { channelFor } from './channels';
import { type Channel, type DeviceState } from './device-state';
import { byHandle, without } from './lists';
import { post } from './notifications';
import { giveUpRequest } from './requests';
import { Status } from './status';

const Closure = codesOf(CLOSURE_REASONS);

export function closeChannel(device: DeviceState, handleAt: number): number {
  if (!device.canWrite(handleAt, 4)) return Status.PARAMETERFAULT;
  const channel = channelFor(device, device.memory.readUint32(handleAt));
  if (typeof channel === 'number') return channel;
  freeChannel(device, channel, 'CLOSEDBYAPPLICATION');
  device.memory.writeUint32(handleAt, 0);
  return Status.OKAY;
}

export function getChannelClosureReason(device: DeviceState, handle: number, reasonOut: number): number {
  if (!device.canWrite(reasonOut, 4)) return Status.PARAMETERFAULT;
  const channel = byHandle(device.channels, handle);
  if (!channel) return Status.INVALIDHANDLE;
  device.memory.writeUint32(reasonOut, Closure[channel.closure]);
  return Status.OKAY;
}

/** Kills an open channel from outside. Its handle stays valid, and what had arrived stays readable. */
export function disconnectChannel(device: DeviceState, channel: Channel, reason: ClosureReason): void {
  if (channel.closure !== 'NONE') return;
  giveUpRequest(device, channel, 'DISCONNECTED');
  channel.closure = reason;
  device.record({ type: 'channel.closed', channel: channel.handle, reason });
  post(device, channel, 'CHANNELNOTCONNECTED');
}

/** Gives up the handle, wipes the send buffer and lifts its write protection. */
export function freeChannel(device: DeviceState, channel: Channel, reason: ClosureReason): void {
  giveUpRequest(device, channel, 'ABANDONED');
  device.channels = without(device.channels, channel);
  device.memory.wipe(channel.send.address, channel.send.size);
  device.recent.noteClosed(channel.handle);
  device.record(
    channel.closure === 'NONE'
      ? { type: 'channel.closed', channel: channel.handle, reason }
      : { type: 'channel.released', channel: channel.handle },
  );
}

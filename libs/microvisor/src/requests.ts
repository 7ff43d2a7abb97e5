import { channelFor } from './channels';
import { FRAMING_BYTES } from './circular-buffer';
import type { Channel, DeviceState } from './device-state';
import { Status } from './status';

// What config and HTTP channels share: each carries one request, and keeps its reply.

type RequestChannelType = 'CONFIGFETCH' | 'HTTP';

/** What a message with parts of these lengths takes of a buffer. */
export function framedBytes(lengths: readonly number[]): number {
  return lengths.reduce((sum, length) => sum + FRAMING_BYTES + length, FRAMING_BYTES);
}

/** The channel behind a handle if it can still send its request, or else the status that says why not. */
export function unspentChannel(
  device: DeviceState,
  handle: number,
  type: RequestChannelType,
): Channel | number {
  const channel = channelFor(device, handle, type);
  if (typeof channel === 'number') return channel;
  if (channel.closure !== 'NONE') return Status.CHANNELCLOSED;
  return channel.requestSpent ? Status.REQUESTALREADYSENT : channel;
}

/** Every attempt that gets as far as reading the request spends it, unless the request does not fit. */
export function spend(device: DeviceState, channel: Channel, request: object | number): void {
  channel.requestSpent = request !== Status.INVALIDBUFFERSIZE;
  if (typeof request !== 'number') channel.requestedAtUs = device.platform.nowUs;
}

/** Ends the wait for a reply, and returns how long it was. */
export function stopWaiting(device: DeviceState, channel: Channel): number {
  const latencyUs = device.platform.nowUs - channel.requestedAtUs!;
  channel.requestedAtUs = undefined;
  return latencyUs;
}

/** Reports a request that will now get no reply, if the channel has one under way. */
export function giveUpRequest(
  device: DeviceState,
  channel: Channel,
  outcome: 'ABANDONED' | 'DISCONNECTED',
): void {
  if (channel.requestedAtUs === undefined) return;
  const latencyUs = stopWaiting(device, channel);
  device.record(
    channel.type === 'HTTP'
      ? { type: 'http.ended', channel: channel.handle, result: outcome, statusCode: 0, latencyUs }
      : { type: 'config.fetch-ended', channel: channel.handle, outcome, latencyUs },
  );
}

/** A reply that arrived stays readable after its channel has died. `Reply` is that of the channel's type. */
export function replyOn<Reply extends Channel['reply']>(
  device: DeviceState,
  handle: number,
  type: RequestChannelType,
): Reply | number {
  const channel = channelFor(device, handle, type);
  if (typeof channel === 'number') return channel;
  if (channel.reply !== undefined) return channel.reply as Reply;
  return channel.closure === 'NONE' ? Status.RESPONSENOTPRESENT : Status.CHANNELCLOSED;
}

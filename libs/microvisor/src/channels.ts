import { CHANNEL_TYPES, type ChannelType } from '@fleet-twin/events';
import { BUFFER_BLOCK_BYTES, checkBuffer, emptyBuffer } from './circular-buffer';
import type { Channel, DeviceState, Endpoint } from './device-state';
import { appended, byHandle } from './lists';
import { inRam, isReadable } from './memory';
import { Status } from './status';
import { MvOpenChannelParams as Params, STRUCT_VERSION } from './structs';

const CHANNELS_MAX = 4;
const BYTE_STREAM_ENDPOINTS = ['log', 'echo'] as const;

export function openChannel(device: DeviceState, params: number, handleOut: number): number {
  const status = tryOpen(device, params, handleOut);
  if (status !== Status.OKAY) device.record({ type: 'channel.refused', reason: 'NOTYETOPEN' });
  return status;
}

function tryOpen(device: DeviceState, params: number, handleOut: number): number {
  const { memory } = device;
  if (device.inHandler) return Status.UNAVAILABLE;
  if (!inRam(params, Params.size) || !device.canWrite(handleOut, 4)) return Status.PARAMETERFAULT;
  const field = (offset: number) => memory.readUint32(params + offset);
  if (field(Params.version) !== STRUCT_VERSION) return Status.UNSUPPORTEDSTRUCTUREVERSION;

  const send = emptyBuffer(field(Params.sendBuffer), field(Params.sendBufferLength));
  const receive = emptyBuffer(field(Params.receiveBuffer), field(Params.receiveBufferLength));
  const endpointName = field(Params.endpoint);
  const endpointLength = field(Params.endpointLength);
  if (!inRam(send.address, send.size) || !device.canWrite(receive.address, receive.size))
    return Status.PARAMETERFAULT;
  if (!isReadable(endpointName, endpointLength)) return Status.PARAMETERFAULT;

  const center = byHandle(device.centers, field(Params.notificationHandle));
  const network = byHandle(device.networks, field(Params.networkHandle));
  if (!center || !network) return Status.INVALIDHANDLE;

  const type = CHANNEL_TYPES[field(Params.channelType)];
  if (type === undefined || type === 'MQTT') return Status.UNKNOWNCHANNELTYPE;
  const endpoint = endpointAt(device, endpointName, endpointLength);
  if (endpoint === undefined || (endpoint && type !== 'OPAQUEBYTES')) return Status.UNKNOWNCHANNELENDPOINT;
  const refusal =
    checkBuffer(send, BUFFER_BLOCK_BYTES) ||
    checkBuffer(receive, type === 'OPAQUEBYTES' ? 1 : BUFFER_BLOCK_BYTES) ||
    admit(device);
  if (refusal) return refusal;

  // Channel handles count up from a random start, which the history stores in far less room.
  const handle = device.freeHandle((device.lastChannelHandle || device.platform.randomUint32() >>> 2) + 1);
  device.lastChannelHandle = handle;
  device.channels = appended(device.channels, {
    handle,
    center,
    tag: field(Params.notificationTag),
    type,
    endpoint,
    network,
    send,
    receive,
    closure: 'NONE',
    requestSpent: false,
    requestedAtUs: undefined,
    reply: undefined,
  });
  memory.writeUint32(handleOut, handle);
  device.record({ type: 'channel.opened', channel: handle, channelType: type });
  return Status.OKAY;
}

function endpointAt({ memory }: DeviceState, address: number, length: number): Endpoint | undefined {
  if (length === 0) return '';
  return BYTE_STREAM_ENDPOINTS.find(
    (name) => name.length === length && name === memory.readLatin1(address, length),
  );
}

/** Whether the device can take one more channel now. A yes counts against the open rate. */
function admit(device: DeviceState): number {
  const { status, channels, recent, platform } = device;
  if (status !== 'CONNECTED') return Status.NETWORKNOTCONNECTED;
  if (channels.length === CHANNELS_MAX) return Status.TOOMANYCHANNELS;
  return recent.tryOpen(platform.nowUs) ? Status.OKAY : Status.RATELIMITED;
}

/** The channel of this type behind a handle, or else the status that says why there is none. */
export function channelFor(device: DeviceState, handle: number, type?: ChannelType): Channel | number {
  const channel = byHandle(device.channels, handle);
  if (channel) return type === undefined || channel.type === type ? channel : Status.INVALIDHANDLE;
  return device.recent.wasClosed(handle) ? Status.CHANNELCLOSED : Status.INVALIDHANDLE;
}

/** The channel that the network's traffic for a handle goes to, if it is still open. */
export function liveChannel(device: DeviceState, handle: number, type: ChannelType): Channel | undefined {
  const channel = byHandle(device.channels, handle);
  return channel?.type === type && channel.closure === 'NONE' ? channel : undefined;
}

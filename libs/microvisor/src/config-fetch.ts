import { codesOf, type FetchOutcome } from '@fleet-twin/events';
import { channelFor, liveChannel } from './channels';
import {
  CONFIG_FETCH_RESULTS,
  CONFIG_KEY_RESULTS,
  CONFIG_KEYS_MAX,
  CONFIG_SCOPES,
  CONFIG_STORES,
  type ConfigItem,
  type ConfigKey,
  isConfigKey,
} from './config-keys';
import type { Channel, DeviceState } from './device-state';
import { inRam } from './memory';
import { post } from './notifications';
import { Status } from './status';
import {
  MvConfigKeyFetchParams as Request,
  MvConfigKeyToFetch as Key,
  MvConfigResponseData as Response,
  MvConfigResponseReadItemParams as Item,
} from './structs';

/** What a message, and each key or value in it, takes of a buffer beside its text. Microvisor's is unpublished. */
const FRAMING_BYTES = 8;

const FetchResult = codesOf(CONFIG_FETCH_RESULTS);
const KeyResult = codesOf(CONFIG_KEY_RESULTS);

export function sendConfigFetchRequest(device: DeviceState, handle: number, request: number): number {
  if (!inRam(request, Request.size)) return Status.PARAMETERFAULT;
  const channel = channelFor(device, handle, 'CONFIGFETCH');
  if (typeof channel === 'number') return channel;
  if (channel.closure !== 'NONE') return Status.CHANNELCLOSED;
  if (channel.requestSpent) return Status.REQUESTALREADYSENT;

  const keys = readKeys(device, request, channel.send.size);
  // Every outcome from here on spends the channel's one request, except a request that does not fit.
  channel.requestSpent = keys !== Status.INVALIDBUFFERSIZE;
  if (typeof keys === 'number') return keys;

  channel.requestedAtUs = device.platform.nowUs;
  device.record({ type: 'config.requested', channel: handle, keys: keys.length });
  device.platform.sendConfigRequest(handle, keys);
  return Status.OKAY;
}

function readKeys({ memory }: DeviceState, request: number, bytesMax: number): ConfigKey[] | number {
  const count = memory.readUint32(request + Request.count);
  const first = memory.readUint32(request + Request.keys);
  const end = first + count * Key.size;
  if (count > 0 && !inRam(first, end - first)) return Status.LATEFAULT;

  let bytes = FRAMING_BYTES;
  for (let at = first; at < end; at += Key.size) {
    const length = memory.readUint32(at + Key.keyLength);
    if (length > 0 && !inRam(memory.readUint32(at + Key.key), length)) return Status.LATEFAULT;
    bytes += FRAMING_BYTES + length;
  }
  if (bytes > bytesMax) return Status.INVALIDBUFFERSIZE;
  if (count > CONFIG_KEYS_MAX) return Status.TOOMANYCONFIGKEYS;

  const keys: ConfigKey[] = [];
  for (let at = first; at < end; at += Key.size) {
    const scope = CONFIG_SCOPES[memory.readUint32(at + Key.scope)];
    const store = CONFIG_STORES[memory.readUint32(at + Key.store)];
    const key = memory.readLatin1(memory.readUint32(at + Key.key), memory.readUint32(at + Key.keyLength));
    if (!scope) return Status.UNKNOWNCONFIGSCOPE;
    if (!store) return Status.UNKNOWNCONFIGSTORE;
    if (!isConfigKey(key)) return Status.INVALIDCONFIGKEY;
    keys.push({ scope, store, key });
  }
  return keys;
}

/** A reply to a channel that has since closed is dropped. */
export function deliverConfigReply(device: DeviceState, handle: number, items: readonly ConfigItem[]): void {
  const channel = liveChannel(device, handle, 'CONFIGFETCH');
  if (channel?.requestedAtUs === undefined) return;
  const bytes = items.reduce((sum, item) => sum + FRAMING_BYTES + item.value.length, FRAMING_BYTES);
  const fits = bytes <= channel.receive.size;
  channel.reply = fits ? items : 'RESPONSETOOLARGE';
  endFetch(
    device,
    channel,
    fits ? (items.find((item) => item.result !== 'OK')?.result ?? 'OK') : 'RESPONSETOOLARGE',
  );
  post(device, channel, 'CHANNELDATAREADABLE');
}

/** Reports the end of the channel's fetch, if it has one under way. */
export function endFetch(device: DeviceState, channel: Channel, outcome: FetchOutcome): void {
  if (channel.requestedAtUs === undefined) return;
  const latencyUs = device.platform.nowUs - channel.requestedAtUs;
  channel.requestedAtUs = undefined;
  device.record({ type: 'config.fetch-ended', channel: channel.handle, outcome, latencyUs });
}

/** A reply that arrived stays readable after its channel has died. */
function replyOn(device: DeviceState, handle: number): NonNullable<Channel['reply']> | number {
  const channel = channelFor(device, handle, 'CONFIGFETCH');
  if (typeof channel === 'number') return channel;
  return channel.reply ?? (channel.closure === 'NONE' ? Status.RESPONSENOTPRESENT : Status.CHANNELCLOSED);
}

export function readConfigFetchResponseData(
  device: DeviceState,
  handle: number,
  responseOut: number,
): number {
  if (!device.canWrite(responseOut, Response.size)) return Status.PARAMETERFAULT;
  const reply = replyOn(device, handle);
  if (typeof reply === 'number') return reply;
  const failed = reply === 'RESPONSETOOLARGE';
  device.memory.writeUint32(responseOut + Response.result, failed ? FetchResult[reply] : FetchResult.OK);
  device.memory.writeUint32(responseOut + Response.count, failed ? 0 : reply.length);
  return Status.OKAY;
}

export function readConfigResponseItem(device: DeviceState, handle: number, params: number): number {
  const { memory } = device;
  if (!inRam(params, Item.size)) return Status.PARAMETERFAULT;
  const resultOut = memory.readUint32(params + Item.result);
  const lengthOut = memory.readUint32(params + Item.length);
  const dataOut = memory.readUint32(params + Item.data);
  const capacity = memory.readUint32(params + Item.capacity);
  if (!device.canWrite(resultOut, 4) || !device.canWrite(lengthOut, 4)) return Status.PARAMETERFAULT;
  if (capacity > 0 && !device.canWrite(dataOut, capacity)) return Status.PARAMETERFAULT;

  const reply = replyOn(device, handle);
  if (typeof reply === 'number') return reply;
  if (reply === 'RESPONSETOOLARGE') return Status.REQUESTUNSUCCESSFUL;
  const item = reply[memory.readUint32(params + Item.index)];
  if (!item) return Status.INDEXINVALID;
  if (item.value.length > capacity) return Status.INVALIDBUFFERSIZE;
  memory.writeUint32(resultOut, KeyResult[item.result]);
  memory.writeUint32(lengthOut, item.value.length);
  memory.write(dataOut, item.value);
  return Status.OKAY;
}

import { codesOf, CONFIG_READS_KEPT, CONFIG_SCOPES, CONFIG_STORES, sameKey } from '@fleet-twin/events';
import { liveChannel } from './channels';
import { FRAMING_BYTES } from './circular-buffer';
import {
  CONFIG_FETCH_RESULTS,
  CONFIG_KEY_RESULTS,
  CONFIG_KEYS_MAX,
  type ConfigItem,
  type ConfigKey,
  isConfigKey,
  type KeyVersion,
} from './config-keys';
import type { DeviceState } from './device-state';
import { appended, NONE, without } from './lists';
import { inRam, isReadable } from './memory';
import { post } from './notifications';
import { framedBytes, replyOn, spend, stopWaiting, unspentChannel } from './requests';
import { Status } from './status';
import {
  MvConfigKeyFetchParams as Request,
  MvConfigKeyToFetch as Key,
  MvConfigResponseData as Response,
  MvConfigResponseReadItemParams as Item,
} from './structs';

type Reply = readonly ConfigItem[] | 'RESPONSETOOLARGE';

const FetchResult = codesOf(CONFIG_FETCH_RESULTS);
const KeyResult = codesOf(CONFIG_KEY_RESULTS);

export function sendConfigFetchRequest(device: DeviceState, handle: number, request: number): number {
  if (!inRam(request, Request.size)) return Status.PARAMETERFAULT;
  const channel = unspentChannel(device, handle, 'CONFIGFETCH');
  if (typeof channel === 'number') return channel;
  const keys = readKeys(device, request, channel.send.size);
  spend(device, channel, keys);
  if (typeof keys === 'number') return keys;
  device.record({ type: 'config.requested', channel: handle, keys: keys.length });
  device.platform.sendConfigRequest(handle, keys);
  return Status.OKAY;
}

function readKeys({ memory }: DeviceState, request: number, bytesMax: number): ConfigKey[] | number {
  const count = memory.readUint32(request + Request.count);
  const first = memory.readUint32(request + Request.keys);
  const end = first + count * Key.size;
  if (!isReadable(first, end - first)) return Status.LATEFAULT;

  let bytes = FRAMING_BYTES;
  for (let at = first; at < end; at += Key.size) {
    const length = memory.readUint32(at + Key.keyLength);
    if (!isReadable(memory.readUint32(at + Key.key), length)) return Status.LATEFAULT;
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
  const fits = framedBytes(items.map(({ value }) => value.length)) <= channel.receive.size;
  channel.reply = fits ? items : 'RESPONSETOOLARGE';
  const outcome = fits ? (items.find((item) => item.result !== 'OK')?.result ?? 'OK') : 'RESPONSETOOLARGE';
  device.record({
    type: 'config.fetch-ended',
    channel: handle,
    outcome,
    latencyUs: stopWaiting(device, channel),
  });
  post(device, channel, 'CHANNELDATAREADABLE');
}

export function readConfigFetchResponseData(
  device: DeviceState,
  handle: number,
  responseOut: number,
): number {
  if (!device.canWrite(responseOut, Response.size)) return Status.PARAMETERFAULT;
  const reply = replyOn<Reply>(device, handle, 'CONFIGFETCH');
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
  if (!device.canFill(dataOut, capacity)) return Status.PARAMETERFAULT;

  const reply = replyOn<Reply>(device, handle, 'CONFIGFETCH');
  if (typeof reply === 'number') return reply;
  if (reply === 'RESPONSETOOLARGE') return Status.REQUESTUNSUCCESSFUL;
  const item = reply[memory.readUint32(params + Item.index)];
  if (!item) return Status.INDEXINVALID;
  if (item.value.length > capacity) return Status.INVALIDBUFFERSIZE;
  memory.writeUint32(resultOut, KeyResult[item.result]);
  memory.writeUint32(lengthOut, item.value.length);
  memory.write(dataOut, item.value);
  if (item.origin) noteRead(device, item.origin);
  return Status.OKAY;
}

/** Most devices of a fleet have read the same one key, and share the list of it. */
let lastAlone: readonly KeyVersion[] = NONE;

function alone(read: KeyVersion): readonly KeyVersion[] {
  return lastAlone[0] === read ? lastAlone : (lastAlone = [read]);
}

/** A poll that finds nothing new reports nothing. */
function noteRead(device: DeviceState, read: KeyVersion): void {
  let { configReads: reads } = device;
  if (reads.includes(read)) return;
  const before = reads.find((other) => sameKey(other, read));
  if (before?.version === read.version) return;
  if (before || reads.length === CONFIG_READS_KEPT) reads = without(reads, before ?? reads[0]!);
  device.configReads = reads.length === 0 ? alone(read) : appended(reads, read);
  device.record({ type: 'config.read', ...read });
}

import { CONFIG_SCOPES, CONFIG_STORES } from '@fleet-twin/events';
import type { ConfigItem, ConfigKey, Device } from '@fleet-twin/firmware';
import {
  CONFIG_FETCH_RESULTS,
  CONFIG_KEY_RESULTS,
  MvConfigKeyFetchParams as Request,
  MvConfigKeyToFetch as Key,
  MvConfigResponseData as Response,
  MvConfigResponseReadItemParams as Item,
  Status,
} from '@fleet-twin/microvisor';
import { mustSucceed, refusalOf } from './arguments';
import type { Layout } from './layout';

export function sendConfigRequest(
  layout: Layout,
  channel: number,
  keys: readonly (string | ConfigKey)[],
): number {
  const given: unknown = keys;
  if (!Array.isArray(given)) throw new TypeError('The keys to fetch must be a list.');
  const { kernel, params } = layout;
  let entry: number = Request.size;
  let text = params + entry + keys.length * Key.size;
  layout.set(Request.count, keys.length);
  layout.set(Request.keys, params + entry);
  for (const wanted of keys) {
    const {
      key,
      scope = 'ACCOUNT',
      store = 'CONFIG',
    } = typeof wanted === 'string' ? { key: wanted } : wanted;
    if (typeof key !== 'string') throw new TypeError('A key to fetch is text, or { key, scope, store }.');
    layout.checkRoom(text, key.length);
    layout.set(entry + Key.scope, CONFIG_SCOPES.indexOf(scope));
    layout.set(entry + Key.store, CONFIG_STORES.indexOf(store));
    layout.set(entry + Key.key, text);
    layout.set(entry + Key.keyLength, key.length);
    // A character past ASCII becomes a byte that the kernel refuses.
    for (let index = 0; index < key.length; index++)
      kernel.ram.writeUint8(text++, Math.min(key.charCodeAt(index), 0xff));
    entry += Key.size;
  }
  return kernel.mvSendConfigFetchRequest(channel, params);
}

export function readConfigReply(layout: Layout, channel: number): ReturnType<Device['readConfigReply']> {
  const { kernel, out, params } = layout;
  const status = kernel.mvReadConfigFetchResponseData(channel, out);
  if (status !== Status.OKAY) return refusalOf(status);
  const result = CONFIG_FETCH_RESULTS[layout.result(Response.result)]!;
  if (result !== 'OK') return result;

  const items: ConfigItem[] = [];
  const data = params + Item.size;
  for (let index = 0, count = layout.result(Response.count); index < count; index++) {
    layout.set(Item.index, index);
    layout.set(Item.result, out);
    layout.set(Item.length, out + 4);
    layout.set(Item.data, data);
    layout.set(Item.capacity, layout.roomAt(data));
    mustSucceed('mvReadConfigResponseItem', kernel.mvReadConfigResponseItem(channel, params));
    items.push({
      result: CONFIG_KEY_RESULTS[layout.result()]!,
      value: kernel.ram.readText(data, layout.result(4)),
    });
  }
  return items;
}

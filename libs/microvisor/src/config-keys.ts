import { CONFIG_KEY_LENGTH_MAX, type ConfigScope, type ConfigStoreName } from '@fleet-twin/events';

// In code order, as the lists of the event vocabulary are.
export const CONFIG_FETCH_RESULTS = ['OK', 'RESPONSETOOLARGE'] as const;
export const CONFIG_KEY_RESULTS = ['OK', 'KEYNOTFOUND', 'SERVERERROR'] as const;

/** Microvisor has such a limit, but does not publish it. */
export const CONFIG_KEYS_MAX = 16;

export interface ConfigKey {
  readonly scope: ConfigScope;
  readonly store: ConfigStoreName;
  readonly key: string;
}

export interface KeyVersion extends ConfigKey {
  readonly version: number;
}

export interface ConfigEntry extends ConfigKey {
  readonly value: string;
  /** With DEVICE scope, the one device that has the entry. Without it, every device has its own copy. */
  readonly device?: string | undefined;
  readonly version?: number | undefined;
}

export interface ConfigItem {
  readonly result: (typeof CONFIG_KEY_RESULTS)[number];
  readonly value: Uint8Array;
  /** What reading it makes the device report. */
  readonly origin?: KeyVersion | undefined;
}

export function isConfigKey(key: string): boolean {
  return key.length <= CONFIG_KEY_LENGTH_MAX && /^[\x20-\x7e]+$/.test(key);
}

const NOT_FOUND: ConfigItem = { result: 'KEYNOTFOUND', value: new Uint8Array() };
export const SERVER_ERROR: ConfigItem = { result: 'SERVERERROR', value: new Uint8Array() };

/** What a device gets for a key that has this value, or none. */
export function configItem(
  { scope, store, key }: ConfigKey,
  value: string | undefined,
  version?: number,
): ConfigItem {
  const origin = version === undefined ? undefined : { scope, store, key, version };
  if (value === undefined) return { ...NOT_FOUND, origin };
  return { result: 'OK', value: new TextEncoder().encode(value), origin };
}

/** Answers a device's keys. A key is found only in the scope and store that it names. */
export class ConfigLookup {
  private readonly byKey = new Map<string, { entry: ConfigEntry; item: ConfigItem }[]>();

  constructor(entries: readonly ConfigEntry[]) {
    for (const entry of entries) {
      const candidates = this.byKey.get(entry.key) ?? [];
      const candidate = { entry, item: configItem(entry, entry.value, entry.version) };
      if (entry.device === undefined) candidates.push(candidate);
      else candidates.unshift(candidate);
      this.byKey.set(entry.key, candidates);
    }
  }

  find(device: string, { scope, store, key }: ConfigKey): ConfigItem {
    const found = this.byKey
      .get(key)
      ?.find(
        ({ entry }) => entry.scope === scope && entry.store === store && (entry.device ?? device) === device,
      );
    return found?.item ?? NOT_FOUND;
  }
}

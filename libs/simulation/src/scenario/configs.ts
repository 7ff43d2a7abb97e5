import {
  CONFIG_KEY_LENGTH_MAX,
  CONFIG_SCOPES,
  CONFIG_STORES,
  CONFIG_VALUE_LENGTH_MAX,
  InputError,
  quote,
  readConfigValue,
  readDeviceId,
} from '@fleet-twin/events';
import { type ConfigKey, isConfigKey } from '@fleet-twin/microvisor';
import { z } from 'zod';
import { choice, MAY_BE_SECRET, scalar, section } from './values';

const key = scalar({ type: 'string', maxLength: CONFIG_KEY_LENGTH_MAX }, (text) => {
  if (isConfigKey(text)) return text;
  throw new InputError(
    `${quote(text)} is not a key. Use 1 to ${CONFIG_KEY_LENGTH_MAX} printable ASCII characters.`,
  );
});

type Place = Omit<ConfigKey, 'key'>;
const ACCOUNT_CONFIG: Place = { scope: 'ACCOUNT', store: 'CONFIG' };

export function keyFields({ scope, store } = ACCOUNT_CONFIG) {
  return { key, scope: choice(CONFIG_SCOPES).prefault(scope), store: choice(CONFIG_STORES).prefault(store) };
}

/** A key, with or without its scope and store. */
export function keyToFetch({
  scope = ACCOUNT_CONFIG.scope,
  store = ACCOUNT_CONFIG.store,
}: Partial<Place> = {}) {
  return z.union([
    section(keyFields({ scope, store })),
    key.transform((name): ConfigKey => ({ key: name, scope, store })),
  ]);
}

export const ConfigValue = scalar(
  { type: ['string', 'number', 'boolean'], maxLength: CONFIG_VALUE_LENGTH_MAX },
  readConfigValue,
);

export const ConfigEntry = section(
  {
    ...keyFields(),
    value: ConfigValue,
    device: scalar({ type: 'string' }, readDeviceId)
      .optional()
      .describe('With DEVICE scope: the one device that has it'),
  },
  () => MAY_BE_SECRET,
).refine(({ scope, device }) => device === undefined || scope === 'DEVICE', {
  path: ['device'],
  error: 'needs "scope: DEVICE" beside it.',
});

/** Of two entries for one key, the later holds. */
export function distinctEntries(entries: z.output<typeof ConfigEntry>[]): z.output<typeof ConfigEntry>[] {
  const byPlace = new Map(
    entries.map((entry) => [JSON.stringify([entry.scope, entry.store, entry.device, entry.key]), entry]),
  );
  return [...byPlace.values()];
}

import { InputError, quote, readDeviceId } from '@fleet-twin/events';
import {
  CONFIG_KEY_LENGTH_MAX,
  CONFIG_SCOPES,
  CONFIG_STORES,
  CONFIG_VALUE_LENGTH_MAX,
  type ConfigKey,
  isConfigKey,
} from '@fleet-twin/microvisor';
import { z } from 'zod';
import { choice, scalar, section } from './values';

const key = scalar({ type: 'string', maxLength: CONFIG_KEY_LENGTH_MAX }, (text) => {
  if (isConfigKey(text)) return text;
  throw new InputError(
    `${quote(text)} is not a key. Use 1 to ${CONFIG_KEY_LENGTH_MAX} printable ASCII characters.`,
  );
});

const address = {
  key,
  scope: choice(CONFIG_SCOPES).prefault('ACCOUNT'),
  store: choice(CONFIG_STORES).prefault('CONFIG'),
};

/** A key alone means a config of the account. */
export const KeyToFetch = z.union([
  section(address),
  key.transform((name): ConfigKey => ({ key: name, scope: 'ACCOUNT', store: 'CONFIG' })),
]);

export const ConfigEntry = section({
  ...address,
  // The value may be a secret, so no message quotes it.
  value: scalar({ type: ['string', 'number', 'boolean'], maxLength: CONFIG_VALUE_LENGTH_MAX }, (text) => {
    if ([...text].length <= CONFIG_VALUE_LENGTH_MAX) return text;
    throw new InputError(`is longer than the limit of ${CONFIG_VALUE_LENGTH_MAX} characters.`);
  }),
  device: scalar({ type: 'string' }, readDeviceId)
    .optional()
    .describe('With DEVICE scope: the one device that has it'),
}).refine(({ scope, device }) => device === undefined || scope === 'DEVICE', {
  path: ['device'],
  error: 'needs "scope: DEVICE" beside it.',
});

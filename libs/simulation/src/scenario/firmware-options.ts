import { InputError, isRecord, MILLISECOND_US, parseDuration, quote } from '@fleet-twin/events';
import { type ConfigKey, type Option, type Options, RETRY_POLICIES } from '@fleet-twin/firmware';
import { CONFIG_KEYS_MAX } from '@fleet-twin/microvisor';
import { z } from 'zod';
import { keyToFetch } from './configs';
import { parseGiven } from './problems';
import { anyText, choice, decimal, duration, flag, integer, list, section, share } from './values';

const TEXT_LENGTH_MAX = 4096;

export const Retry = section({
  policy: choice(RETRY_POLICIES).prefault('full-jitter'),
  base: duration(MILLISECOND_US).prefault('1s').describe('The first pause'),
  cap: duration(MILLISECOND_US).prefault('5m').describe('The longest pause of a policy that grows'),
}).refine(({ policy, base, cap }) => base <= cap || policy === 'fixed' || policy === 'none', {
  path: ['base'],
  error: 'is longer than cap, which is 5m unless you set it. Raise cap too, or lower base.',
});

function valueSchema(name: string, option: Option): z.ZodType {
  const { MIN_SAFE_INTEGER, MAX_SAFE_INTEGER } = Number;
  switch (option?.kind) {
    case 'duration':
      return duration(parseDuration(option.min ?? '0'), option.max ? parseDuration(option.max) : undefined);
    case 'integer':
      return integer(option.min ?? MIN_SAFE_INTEGER, option.max ?? MAX_SAFE_INTEGER);
    case 'number':
      return decimal(option.min ?? MIN_SAFE_INTEGER, option.max ?? MAX_SAFE_INTEGER);
    case 'share':
      return share();
    case 'text':
      return anyText(TEXT_LENGTH_MAX);
    case 'flag':
      return flag();
    case 'choice':
      return choice(option.choices);
    case 'key':
      return keyToFetch(option.default as ConfigKey);
    case 'keys':
      return list(keyToFetch(), 1, CONFIG_KEYS_MAX);
    case 'retry':
      return Retry;
    default:
      throw new InputError(
        `its option ${quote(name)} is not made by option.duration(), option.text() or the like.`,
      );
  }
}

/** Every scalar of a scenario is text. Without a declared type, plain numbers, true and false are taken at their word. */
function guessed(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(guessed);
  if (isRecord(value))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, guessed(item)]));
  if (value === 'true' || value === 'false') return value === 'true';
  return typeof value === 'string' && /\d/.test(value) && String(Number(value)) === value
    ? Number(value)
    : value;
}

/** Reads what a scenario gives under `with`. Firmware that declares no options takes any. */
export function optionsSchema(options: Options | undefined): z.ZodType<Record<string, unknown>> {
  if (!options)
    return z.record(z.string(), z.unknown().transform(guessed), 'must be a mapping, such as { every: 5m }.');
  const fields = Object.entries(options).map(([name, option]) => {
    const schema = valueSchema(name, option);
    parseGiven(`the default of its option ${name}`, schema, option.default);
    return [name, schema.prefault(option.default)] as const;
  });
  return section(Object.fromEntries(fields));
}

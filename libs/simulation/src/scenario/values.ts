import {
  formatDuration,
  InputError,
  isRecord,
  parseDuration,
  parseTime,
  quote,
  readChoice,
  readInteger,
  readText,
  suggest,
} from '@fleet-twin/events';
import { z } from 'zod';

// The building blocks of the scenario schema. Each carries its JSON Schema and its own wording for mistakes.
// The file's scalars all arrive as text, so that a label such as 1.10 is not read as the number 1.1.

/** A value that `read` converts, or refuses with an InputError. */
export function scalar<T>(jsonSchema: Record<string, unknown>, read: (text: string) => T) {
  return z
    .unknown()
    .meta(jsonSchema)
    .transform((given, context) =>
      checked(context, () => {
        if (given === undefined || given === null) throw new InputError('is missing. Add it, with a value.');
        if (typeof given === 'string' || typeof given === 'number' || typeof given === 'boolean')
          return read(String(given));
        throw new InputError(`takes a single value, not a ${Array.isArray(given) ? 'list' : 'mapping'}.`);
      }),
    );
}

/** Runs a check inside a transform, and reports its InputError as a problem with the value. */
export function checked<T>(context: z.RefinementCtx, check: () => T, path: string[] = []): T {
  try {
    return check();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    context.addIssue({ code: 'custom', message: error.message, path });
    return z.NEVER;
  }
}

/** Parses a value inside a transform, with a schema that another value has chosen. */
export function parsedBy<T>(
  schema: z.ZodType<T>,
  given: unknown,
  context: z.RefinementCtx,
  path: string[] = [],
): T {
  const result = schema.safeParse(given);
  for (const issue of result.error?.issues ?? [])
    context.addIssue({ ...issue, path: [...path, ...issue.path] });
  return result.data!;
}

/**
 * The hint of a mapping that may hold a secret. In `{ value: a,b }` YAML takes b for a key, so an unknown
 * key there is never quoted.
 */
export const MAY_BE_SECRET = 'Put a value with a comma in quotes.';

/** A mapping with known keys, where one without a value takes its default. The message for unknown ones has a line for each. */
export function section<Shape extends z.ZodRawShape>(
  shape: Shape,
  hintFor?: (key: string) => string | undefined,
) {
  const keys = Object.keys(shape);
  const withoutEmpty = (given: unknown) =>
    isRecord(given)
      ? Object.fromEntries(
          Object.entries(given).filter(([key, value]) => value !== null || !keys.includes(key)),
        )
      : given;
  const mapping = z.strictObject(shape, {
    error: (issue) => {
      if (issue.code !== 'unrecognized_keys')
        return `must be a mapping, written { key: value }, with keys from: ${keys.join(', ')}.`;
      const hints = issue.keys.map(
        (key) => hintFor?.(key) ?? suggest(key, keys, 'Nothing can be given here.'),
      );
      if (hints.includes(MAY_BE_SECRET)) return `has a key other than ${keys.join(', ')}. ${MAY_BE_SECRET}`;
      return hints.map((hint) => `is not a known key. ${hint}`).join('\n');
    },
  });
  return z.preprocess(withoutEmpty, mapping);
}

export function list<Item extends z.ZodType>(item: Item, min: number, max: number) {
  const error = ({ input }: { input?: unknown }) =>
    input === undefined
      ? 'is missing. Add it, as a list. For a start, see: fleet-twin examples minimal'
      : 'must be a list. Start each item with "- ", or write [a, b].';
  return z
    .array(item, { error })
    .min(min, `needs at least ${min === 1 ? 'one item' : `${min} items`}.`)
    .max(max, `has more items than the limit of ${max}.`);
}

/** Reads 10000, 10000.0, 10_000 and 1e4. */
export function readCount(text: string, min: number, max: number): number {
  return readInteger(
    /^\d[\d_]*(\.\d+)?(e\+?\d+)?$/i.test(text) ? Number(text.replaceAll('_', '')) : text,
    min,
    max,
  );
}

export function integer(minimum: number, maximum: number) {
  return scalar({ type: 'integer', minimum, maximum }, (text) => readCount(text, minimum, maximum));
}

export function decimal(minimum: number, maximum: number) {
  return scalar({ type: 'number', minimum, maximum }, (text) => {
    const value = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text.trim()) ? Number(text) : NaN;
    if (value >= minimum && value <= maximum) return value;
    throw new InputError(`${quote(text)} is not a number from ${minimum} to ${maximum}.`);
  });
}

export function flag() {
  return scalar({ type: 'boolean' }, (text) =>
    ['true', 'yes'].includes(readChoice(text, ['true', 'false', 'yes', 'no'])),
  );
}

export function anyText(lengthMax: number) {
  return scalar({ type: ['string', 'number', 'boolean'], maxLength: lengthMax }, (text) =>
    readText(text, lengthMax),
  );
}

export function readDurationWithin(text: string, minUs: number, maxUs: number): number {
  const durationUs = parseDuration(text);
  if (durationUs < minUs)
    throw new InputError(`${quote(text)} is too short. Use at least ${formatDuration(minUs)}.`);
  if (durationUs > maxUs)
    throw new InputError(`${quote(text)} is longer than the limit of ${formatDuration(maxUs)}.`);
  return durationUs;
}

export const DURATION_MAX_US = parseDuration('366d');

const DURATION_PATTERN = '(\\d+(\\.\\d+)? ?(us|ms|s|m|h|d) ?)+$';

/** In microseconds. */
export function duration(minUs = 0, maxUs = DURATION_MAX_US) {
  const pattern = `^${DURATION_PATTERN}`;
  return scalar({ anyOf: [{ type: 'string', pattern }, { const: 0 }] }, (text) =>
    readDurationWithin(text, minUs, maxUs),
  );
}

/** A duration that may have a sign. */
export function offset(maxUs: number) {
  return scalar({ type: 'string', pattern: `^[+-]?${DURATION_PATTERN}` }, (text) => {
    const sizeUs = readDurationWithin(text.replace(/^[+-]/, ''), 1, maxUs);
    return text.startsWith('-') ? -sizeUs : sizeUs;
  });
}

export function time() {
  return scalar({ type: 'string', examples: ['2031-03-04T00:00:00Z'] }, parseTime);
}

export function choice<const Choice extends string>(choices: readonly Choice[]) {
  return scalar({ enum: choices }, (text) => readChoice(text, choices));
}

/** From 0 to 1, written as 40% or 0.4. */
export function share() {
  const jsonSchema = {
    anyOf: [
      { type: 'string', pattern: '^\\d+(\\.\\d+)? ?%$' },
      { type: 'number', minimum: 0, maximum: 1 },
    ],
  };
  return scalar(jsonSchema, readShare);
}

export function readShare(text: string): number {
  const [, amount, percent] = /^(\d*\.?\d+) ?(%?)$/.exec(text.trim()) ?? [];
  const value = Number(amount) / (percent ? 100 : 1);
  if (value <= 1) return value;
  throw new InputError(`${quote(text)} is not a share. Write it from 0% to 100%, or from 0 to 1.`);
}

const RATE_PATTERN = '^\\d+(\\.\\d+)? ?/ ?[smh]$';
const RATE_MAX = 100_000;
const RATE_UNITS_S = { s: 1, m: 60, h: 3600 };

/** Reads 100/s, 6000/m or 100 as so many a second. */
export function readRate(text: string): number {
  const [, amount = '', unit = 's'] =
    /^([\d_]*\.?\d+)(?: ?\/ ?([smh]))?$/.exec(text.trim().toLowerCase()) ?? [];
  if (amount === '') throw new InputError(`${quote(text)} is not a rate. Write it like 100/s or 600/m.`);
  return Number(amount.replaceAll('_', '')) / RATE_UNITS_S[unit as keyof typeof RATE_UNITS_S];
}

/** Per second. */
export function rate() {
  const jsonSchema = {
    anyOf: [
      { type: 'string', pattern: RATE_PATTERN },
      { type: 'number', exclusiveMinimum: 0, maximum: RATE_MAX },
    ],
  };
  return scalar(jsonSchema, (text) => {
    const value = readRate(text);
    if (value >= 1 / RATE_UNITS_S.h && value <= RATE_MAX) return value;
    throw new InputError(`${quote(text)} is not a rate from 1/h to ${RATE_MAX}/s.`);
  });
}

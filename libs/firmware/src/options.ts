import type { ConfigKey } from './device';
import type { RetryPolicy } from './retry';

interface Limits<Bound> {
  readonly min?: Bound;
  readonly max?: Bound;
}

type Rules =
  | ({ readonly kind: 'duration' } & Limits<string>)
  | ({ readonly kind: 'integer' | 'number' } & Limits<number>)
  | { readonly kind: 'choice'; readonly choices: readonly string[] }
  | { readonly kind: 'share' | 'text' | 'flag' | 'key' | 'keys' | 'retry' };

/** One setting of a firmware. It is plain data: the scenario's reader checks values against it. */
export type Option<Value = unknown> = Rules & {
  readonly default: unknown;
  /** Never set. It carries the type of the value. */
  readonly value?: Value;
};

export type Options = Readonly<Record<string, Option>>;

export type OptionValues<Declared extends Options> = {
  readonly [Name in keyof Declared]: Exclude<Declared[Name]['value'], undefined>;
};

/** Each takes the default first, written as a scenario would write it. */
export const option = {
  /** Such as `90s`. The firmware gets microseconds. */
  duration: (given: string, limits?: Limits<string>): Option<number> => ({
    kind: 'duration',
    default: given,
    ...limits,
  }),
  integer: (given: number, limits?: Limits<number>): Option<number> => ({
    kind: 'integer',
    default: given,
    ...limits,
  }),
  number: (given: number, limits?: Limits<number>): Option<number> => ({
    kind: 'number',
    default: given,
    ...limits,
  }),
  /** Such as `40%`. The firmware gets a number from 0 to 1. */
  share: (given: string | number): Option<number> => ({ kind: 'share', default: given }),
  text: (given: string): Option<string> => ({ kind: 'text', default: given }),
  flag: (given: boolean): Option<boolean> => ({ kind: 'flag', default: given }),
  /** The first choice is the default. */
  choice: <const Choice extends string>(...choices: [Choice, ...Choice[]]): Option<Choice> => ({
    kind: 'choice',
    default: choices[0],
    choices,
  }),
  /** A config key. A scenario that leaves out its scope or store gets the default's. */
  key: (given: ConfigKey): Option<ConfigKey> => ({ kind: 'key', default: given }),
  /** From 1 to 16 config keys. */
  keys: (...given: (string | ConfigKey)[]): Option<readonly ConfigKey[]> => ({
    kind: 'keys',
    default: given,
  }),
  /** By default `{ policy: full-jitter, base: 1s, cap: 5m }`. */
  retry: (): Option<RetryPolicy> => ({ kind: 'retry', default: {} }),
};

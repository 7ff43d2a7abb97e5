import {
  InputError,
  parseDuration,
  parseTime,
  quote,
  readBoolean,
  readChoice,
  readFleetName,
  readInteger,
  readLabelKey,
  within,
} from '@fleet-twin/events';
import { Param, Query } from '@nestjs/common';

/** One query parameter: how OpenAPI shows it, and how its values (none, one or several) are read. */
export interface Parameter<T> {
  readonly description: string;
  readonly schema: Record<string, unknown>;
  read(values: readonly string[]): T;
}

export type Parameters = Record<string, Parameter<unknown>>;
export type ValuesOf<Given extends Parameters> = { [Name in keyof Given]: ReturnType<Given[Name]['read']> };

export function optional<T>(
  description: string,
  read: (text: string) => T,
  schema: Record<string, unknown> = { type: 'string' },
): Parameter<T | undefined> {
  return {
    description,
    schema,
    read: ([text, another]) => {
      if (another !== undefined) throw new InputError('is given more than once.');
      return text === undefined ? undefined : read(text);
    },
  };
}

export function repeated<T>(description: string, read: (text: string) => T): Parameter<T[]> {
  return {
    description,
    schema: { type: 'array', items: { type: 'string' } },
    read: (values) => values.map(read),
  };
}

export function withDefault<T>(parameter: Parameter<T | undefined>, value: T): Parameter<T> {
  return {
    ...parameter,
    schema: { ...parameter.schema, default: value },
    read: (values) => parameter.read(values) ?? value,
  };
}

export function time(description: string): Parameter<number | undefined> {
  // A + that was not escaped in the URL has become a space.
  const read = (text: string) => parseTime(text.replace(/(?<=:\d\d(?:\.\d+)?) (?=\d\d(?::?\d\d)?$)/, '+'));
  return optional(description, read, { type: 'string', format: 'date-time' });
}

export function duration(description: string): Parameter<number | undefined> {
  return optional(description, (text) => {
    const durationUs = parseDuration(text);
    if (durationUs === 0)
      throw new InputError(`${quote(text)} is no time at all. Write it like 90s, 5m or 2h.`);
    return durationUs;
  });
}

export function count(description: string, maximum: number): Parameter<number | undefined> {
  return optional(description, (text) => readInteger(text, 1, maximum), {
    type: 'integer',
    minimum: 1,
    maximum,
  });
}

export function choice<Choice extends string>(
  description: string,
  choices: readonly Choice[],
): Parameter<Choice | undefined> {
  return optional(description, (text) => readChoice(text, choices), { type: 'string', enum: choices });
}

export function flag(description: string): Parameter<boolean> {
  const read = (text: string) => readBoolean(text || 'true');
  return withDefault(optional(description, read, { type: 'boolean' }), false);
}

export const label = repeated(
  'KEY=VALUE. Only devices that have all the given labels count. An empty value means no such label',
  (text): [key: string, value: string] => {
    const [, key, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
    if (value === undefined)
      throw new InputError(`${quote(text)} is not a filter. Write KEY=VALUE, such as region=eu.`);
    return [readLabelKey(key), value];
  },
);

export const replace = flag('Replace the fleet if it exists');

export const groupBy = optional('The key of a label to split the answer by', readLabelKey);

/** A handler's argument: the query string, checked and converted. */
export function Values(parameters: Parameters): ParameterDecorator {
  const names = Object.keys(parameters);
  return Query({
    transform(query: Record<string, string | string[]>) {
      return Object.fromEntries(
        names.map((name) => [name, within(name, () => parameters[name]!.read([query[name] ?? []].flat()))]),
      );
    },
  });
}

/** A handler's argument: the `:fleet` of its path. */
export function FleetName(): ParameterDecorator {
  return Param('fleet', { transform: (name: string) => within('fleet', () => readFleetName(name)) });
}

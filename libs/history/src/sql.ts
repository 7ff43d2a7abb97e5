/** SQL that is safe to run. Only the `sql` tag and `raw` make it. */
export class Sql {
  constructor(readonly text: string) {}
}

/**
 * Builds SQL. Text is always written as a hexadecimal literal, which has no characters to escape and none
 * that could end it, and a number must be a whole one.
 */
export function sql(parts: TemplateStringsArray, ...values: (Sql | string | number)[]): Sql {
  return new Sql(parts.reduce((text, part, index) => text + literal(values[index - 1]!) + part));
}

function literal(value: Sql | string | number): string {
  if (value instanceof Sql) return value.text;
  if (typeof value === 'string') return `x'${Buffer.from(value).toString('hex')}'`;
  if (Number.isSafeInteger(value)) return String(value);
  throw new RangeError(`${value} cannot be written into SQL as a whole number.`);
}

/** For names and fragments that come from our own code, never from a user. */
export function raw(text: string): Sql {
  return new Sql(text);
}

export function joined(parts: readonly Sql[], separator: ', ' | ' AND ' | ' OR '): Sql {
  return new Sql(parts.map(({ text }) => text).join(separator));
}

/** For IN. No fleet has the id 0, which keeps the list from being empty. */
export function idList(fleetIds: readonly number[]): Sql {
  return sql`(${joined(
    [0, ...fleetIds].map((id) => sql`${id}`),
    ', ',
  )})`;
}

export function timeSql(timeUs: number): Sql {
  return sql`fromUnixTimestamp64Micro(toInt64(${timeUs}), 'UTC')`;
}

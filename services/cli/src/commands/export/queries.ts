import { InputError, readChoice, within } from '@fleet-twin/events';
import { CHANGES, DEVICES, DRIFT } from './device-tables';
import { EVENTS, TIMELINE } from './event-table';
import { STATE, TIMING, TRENDS } from './fleet-tables';
import { INCIDENTS } from './incident-table';
import type { QueryOptions, Table } from './table';

const TABLES = {
  events: EVENTS,
  timeline: TIMELINE,
  state: STATE,
  devices: DEVICES,
  changes: CHANGES,
  trends: TRENDS,
  timing: TIMING,
  incidents: INCIDENTS,
  drift: DRIFT,
};
type QueryName = keyof typeof TABLES;

export const QUERY_NAMES = Object.keys(TABLES) as QueryName[];

const flagOf = (option: string) => `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

export function queriesTaking(option: keyof QueryOptions): string {
  return QUERY_NAMES.filter((name) => TABLES[name].takes.includes(option)).join(', ');
}

/** Throws unless the options are those of the query. */
export function chooseQuery(given: string, options: QueryOptions): { name: QueryName; table: Table } {
  const name = within('query', () => readChoice(given, QUERY_NAMES));
  const table = TABLES[name];
  for (const option of Object.keys(options) as (keyof QueryOptions)[]) {
    if (table.takes.includes(option)) continue;
    throw new InputError(
      `${flagOf(option)} does not apply to the query ${name}, which takes ${table.takes.map(flagOf).join(', ')}. ` +
        `It is for: ${queriesTaking(option)}.`,
    );
  }
  if (table.needs && options[table.needs] === undefined)
    throw new InputError(`The query ${name} needs ${flagOf(table.needs)}.`);
  if (options.withState && options.from === undefined) throw new InputError('--with-state needs --from.');
  return { name, table };
}

import {
  type DeviceEvent,
  EVENT_TYPES,
  eventFromJson,
  FIELD_LIST,
  formatTime,
  InputError,
  quote,
  required,
} from '@fleet-twin/events';
import { unguardFormula } from '../formula-guard';
import type { LogContext } from '../log-context';
import type { Zoneless } from '../time/time-reader';
import { plain } from './names';
import { type RowReader, withoutDecimals } from './row';

const TYPES: ReadonlySet<unknown> = new Set(EVENT_TYPES);
const KEYS = new Map(
  ['device', 'boot', 'seq', 'at', 'type', 'labels', ...FIELD_LIST.map(({ name }) => name)].map((key) => [
    plain(key),
    key,
  ]),
);
const TEXT_KEYS = new Set(['device', ...FIELD_LIST.filter(({ isText }) => isText).map(({ name }) => name)]);

export function isOwnRecord(record: Record<string, unknown>): boolean {
  return (
    TYPES.has(record.type) || ('boot' in record && 'seq' in record && ('type' in record || 'at' in record))
  );
}

export function isOwnHeader(names: readonly string[]): boolean {
  return ['boot', 'seq', 'type'].every((key) => names.some((name) => plain(name) === key));
}

/** The keys in their proper letter case. */
export function withOwnKeys(record: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(record).map(([key, value]) => [KEYS.get(plain(key)) ?? key, value]),
  );
}

/** As `eventFromJson`, but the time may be spelled in any way. */
export function ownEvent(
  record: Record<string, unknown>,
  { times, tally }: LogContext,
  zoneless: Zoneless,
): DeviceEvent {
  const { at } = record;
  if (typeof at === 'string' && /^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(at)) {
    tally.times.add('ISO 8601');
    return eventFromJson(record);
  }
  if (at === undefined || at === null) return eventFromJson(record);
  return eventFromJson({ ...record, at: formatTime(required(record, 'at', () => times.read(at, zoneless))) });
}

/** An empty cell is a field that the event does not have. Text is kept to the letter, as any text is an id. */
export function ownRows(names: readonly string[], context: LogContext): RowReader {
  const keys = names.map((name) => KEYS.get(plain(name)) ?? name);
  const unused = names.filter((name) => name !== '' && !KEYS.has(plain(name)));
  if (unused.length > 0) {
    context.tally.warnOnce(
      'unused',
      () => `columns that no event has were left out: ${unused.map(quote).join(', ')}.`,
    );
  }
  const used = [...keys.entries()].filter(([, key]) => KEYS.has(plain(key)));
  const typeIndex = keys.indexOf('type');
  return (cells) => {
    const record: Record<string, unknown> = {};
    // Spaces around a type can only be padding, which the row's other cells then have too.
    const isPadded = /^ | $/.test(String(cells[typeIndex]));
    for (const [index, key] of used) {
      const given = (cells[index] as string | undefined) ?? '';
      const cell = isPadded ? given.trim() : given;
      if (TEXT_KEYS.has(key) && cell !== '') record[key] = unguardFormula(cell);
      else if (cell.trim() !== '') record[key] = fieldOf(key, cell.trim());
    }
    context.tally.add(ownEvent(record, context, 'unknown'));
  };
}

function fieldOf(key: string, cell: string): unknown {
  if (key === 'labels' || (key === 'reasons' && /^[[\d]/.test(cell))) {
    try {
      return JSON.parse(cell);
    } catch {
      throw new InputError(`${key}: ${quote(cell)} is not valid JSON.`);
    }
  }
  if (key === 'reasons') return cell.split(/[\s|;,]+/).filter(Boolean);
  return key === 'at' ? cell : withoutDecimals(cell);
}

import { HOUR_US, MINUTE_US, SECOND_US } from '@fleet-twin/events';
import { monthOf } from './calendar-words';

/** A date and time as it was written, before anything is assumed. */
export interface Spelled {
  /** Year, month and day or, if `order` is open, three numbers as they came. The year may be missing. */
  readonly date: readonly [string | undefined, string, string];
  readonly order: 'ymd' | 'open' | 'dotted';
  /** NaN if there is no such time of day. */
  readonly clockUs: number;
  readonly zone: string | undefined;
  readonly spelling: string;
}

export const SPELLING_LENGTH_MAX = 100;

const ISO = /^(\d{4})-(\d\d)-(\d\d)[T ](\d\d):(\d\d):(\d\d)(?:[.,](\d+))? ?(Z|[+-]\d\d:?\d\d)?$/;
const COMPACT =
  /^((?:19[7-9]|20\d)\d)-?(0[1-9]|1[0-2])-?([0-3]\d)(?:[T _-]?([0-2]\d)([0-5]\d)(?:([0-5]\d)(?:[.,]?(\d{3}|(?<=[.,])\d+))?)?)? ?(Z|UTC|[+-]\d\d:?\d\d)?$/i;
const CLOCK = /(?<!\d)(\d\d?):(\d\d)(?::(\d\d)(?:[.,:](\d+))?)?(?!\d)(?:\s*([ap])\.? ?m\b\.?)?/i;
/** As in file names, and in Finland. It has to follow a date, which it would otherwise pass for. */
const CLOCK_WITHOUT_COLONS = /(?<=\d[T _])(\d\d?)([.-])(\d\d)\2(\d\d)(?!\d)/;
const ZONE =
  /^\s*(?:(?:UTC|GMT)? ?([+-]\d\d?(?::?\d\d)?)(?: ?(?:\(.*\)|\[.*\]|[A-Z]+\b))?|[[(]?([A-Z]+(?:\/[\w+-]+)+|(?!uhr)[A-Z]{1,5}\b)[\])]?)/i;

/** A date, with or without a time of day. Undefined if the text is not one. */
export function readSpelling(text: string): Spelled | undefined {
  const iso = ISO.exec(text);
  const match = iso ?? (/^\d{13}$/.test(text) ? null : COMPACT.exec(text));
  if (!match) return readLoosely(text.replace(CLOCK_WITHOUT_COLONS, '$1:$3:$4'));
  const [, year, month, day, hour, minute, second, fraction, zone] = match;
  const spelling = hour === undefined ? 'dates alone' : iso ? 'ISO 8601' : 'compact dates';
  const clockUs = clockOf(hour, minute, second, fraction);
  return { date: [year, month!, day!], order: 'ymd', clockUs, zone, spelling };
}

function clockOf(hour = '0', minute = '0', second = '0', fraction = '', half?: string): number {
  let hours = Number(hour);
  if (half) hours = hours > 12 ? NaN : (hours % 12) + (half.toLowerCase() === 'p' ? 12 : 0);
  if (hours > 23 || Number(minute) > 59 || Number(second) > 59) return NaN;
  const microseconds = Number(fraction.slice(0, 6).padEnd(6, '0'));
  return hours * HOUR_US + Number(minute) * MINUTE_US + Number(second) * SECOND_US + microseconds;
}

function readLoosely(text: string): Spelled | undefined {
  const clock = CLOCK.exec(text);
  let after = clock ? text.slice(clock.index + clock[0].length) : '';
  const zoneMatch = ZONE.exec(after);
  const zone = zoneMatch?.[1] ?? (monthOf(zoneMatch?.[2] ?? 'at') === undefined ? zoneMatch?.[2] : undefined);
  if (zone !== undefined) after = after.slice(zoneMatch![0].length);
  const date = readDate(`${text.slice(0, clock?.index)} ${after}`);
  if (!date || (!clock && date.date[0] === undefined)) return undefined;
  const clockUs = clockOf(clock?.[1], clock?.[2], clock?.[3], clock?.[4], clock?.[5]);
  return { ...date, clockUs, zone, spelling: clock ? date.spelling : 'dates alone' };
}

function readDate(text: string): Pick<Spelled, 'date' | 'order' | 'spelling'> | undefined {
  const months = (text.match(/\p{L}+/gu) ?? []).map(monthOf);
  const numbers = text.match(/\d+/g) ?? [];
  if (months.includes(undefined) || numbers.some(({ length }) => length === 3 || length > 4))
    return undefined;
  const [first, second, third, more] = numbers;
  if (first === undefined || more !== undefined) return undefined;
  // The last, since "mar" is also a Tuesday.
  const month = months.findLast(Boolean);
  if (month) {
    const [year, day] = first.length === 4 ? [first, second] : [second, first];
    if (day === undefined || third !== undefined) return undefined;
    return { date: [year, String(month), day], order: 'ymd', spelling: 'dates with month names' };
  }
  if (second === undefined || third === undefined) return undefined;
  const date = [first, second, third] as const;
  if (first.length === 4) return { date, order: 'ymd', spelling: 'year-month-day' };
  return { date, order: /^\D*\d+\. ?\d+\./.test(text) ? 'dotted' : 'open', spelling: 'numeric dates' };
}

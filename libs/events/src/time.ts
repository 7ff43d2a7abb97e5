import { InputError, quote } from './input-error';

// Times are whole microseconds since the Unix epoch. A double holds those exactly until the year 2255.
export const MILLISECOND_US = 1_000;
export const SECOND_US = 1_000_000;
export const MINUTE_US = 60 * SECOND_US;
export const HOUR_US = 60 * MINUTE_US;
export const DAY_US = 24 * HOUR_US;
export const TIME_MAX_US = Date.UTC(2200, 0, 1) * MILLISECOND_US;

const ISO_TIME =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** Reads an ISO 8601 time with a zone. A date alone is midnight UTC. Digits past the microsecond are cut. */
export function parseTime(text: string): number {
  const match = ISO_TIME.exec(text.trim());
  if (!match)
    throw new InputError(`${quote(text)} is not an ISO 8601 time. Write it like 2031-03-04T05:06:07Z.`);
  const [, year, month, day, hour, minute = '0', second = '0', fraction = '', zone] = match;
  if (hour !== undefined && zone === undefined) {
    throw new InputError(`${quote(text)} has no time zone. Add Z for UTC, or an offset such as +02:00.`);
  }
  const date = new Date(Date.UTC(Number(year), Number(month) - 1, Number(day)));
  const offsetMinutes = zoneMinutes(zone);
  const dateExists = date.getUTCMonth() === Number(month) - 1 && date.getUTCDate() === Number(day);
  if (
    !dateExists ||
    Number(hour) > 23 ||
    Number(minute) > 59 ||
    Number(second) > 59 ||
    isNaN(offsetMinutes)
  ) {
    throw new InputError(`${quote(text)} is not a real date and time.`);
  }
  const minutes = Number(hour ?? 0) * 60 + Number(minute) - offsetMinutes;
  const microseconds = Number(second) * SECOND_US + Number(fraction.slice(0, 6).padEnd(6, '0'));
  const timeUs = date.getTime() * MILLISECOND_US + minutes * MINUTE_US + microseconds;
  // Date.UTC reads the years 0 to 99 as 1900 to 1999.
  if (Number(year) < 100 || !isTime(timeUs)) {
    throw new InputError(`${quote(text)} is outside the years 1970 to 2199.`);
  }
  return timeUs;
}

function zoneMinutes(zone = 'Z'): number {
  if (!/^[+-]/.test(zone)) return 0;
  const hours = Number(zone.slice(1, 3));
  const minutes = zone.length > 3 ? Number(zone.slice(-2)) : 0;
  if (hours > 23 || minutes > 59) return NaN;
  return (zone.startsWith('-') ? -1 : 1) * (hours * 60 + minutes);
}

export function isTime(timeUs: number): boolean {
  return Number.isInteger(timeUs) && timeUs >= 0 && timeUs < TIME_MAX_US;
}

/** UTC, with six decimals unless the time is a whole second. */
export function formatTime(timeUs: number): string {
  const fraction = timeUs % SECOND_US;
  const seconds = new Date((timeUs - fraction) / MILLISECOND_US).toISOString().slice(0, 19);
  return fraction === 0 ? `${seconds}Z` : `${seconds}.${String(fraction).padStart(6, '0')}Z`;
}

const UNITS_US = { d: DAY_US, h: HOUR_US, m: MINUTE_US, s: SECOND_US, ms: MILLISECOND_US, us: 1 };
const DURATION_PART = /(\d+(?:\.\d+)?) ?(ms|us|d|h|m|s) ?/g;
const DURATION_MAX_US = 36_500 * DAY_US;

/** Reads `90s`, `1.5h` or `1h30m` as microseconds. */
export function parseDuration(given: string): number {
  const text = given.trim().toLowerCase().replace(/[µμ]/g, 'u');
  if (text === '0') return 0;
  if (/^\d+(\.\d+)?$/.test(text)) {
    throw new InputError(`${quote(given)} has no unit. Write ${text}s, ${text}m or ${text}h.`);
  }
  if (text === '' || text.length > 40 || text.replace(DURATION_PART, '') !== '') {
    throw new InputError(`${quote(given)} is not a duration. Write it like 250ms, 90s, 5m, 2h or 7d.`);
  }
  let totalUs = 0;
  for (const [, amount, unit] of text.matchAll(DURATION_PART)) {
    totalUs += Number(amount) * UNITS_US[unit as keyof typeof UNITS_US];
  }
  if (totalUs > DURATION_MAX_US) throw new InputError(`${quote(given)} is longer than 100 years.`);
  return Math.round(totalUs);
}

/** The inverse of `parseDuration`, exact: `1h30m`, `2s500ms`. */
export function formatDuration(durationUs: number): string {
  let text = '';
  let restUs = durationUs;
  for (const [unit, unitUs] of Object.entries(UNITS_US)) {
    if (restUs >= unitUs) text += `${Math.floor(restUs / unitUs)}${unit}`;
    restUs %= unitUs;
  }
  return text || '0s';
}

import { DAY_US, InputError, MILLISECOND_US, quote } from '@fleet-twin/events';

const NUMBER = /^(\d+)(?:[.,](\d+))?(?:e\+?(\d\d?))?$/i;
const GROUPED = /^\d{1,3}([,. '\u00a0\u202f])\d{3}(?:\1\d{3}){2,}$/;

/** From 1973 on, the number of digits gives the unit away. */
const DIGITS_MIN = 9;
const UNITS = [
  { digitsMax: 11, decimals: 6, name: 'epoch seconds' },
  { digitsMax: 14, decimals: 3, name: 'epoch milliseconds' },
  { digitsMax: 17, decimals: 0, name: 'epoch microseconds' },
  { digitsMax: 20, decimals: -3, name: 'epoch nanoseconds' },
];

/** A spreadsheet counts days from 1899-12-30. These are the years 2000 to 2099. */
const SERIAL_DAYS = { min: 36_526, max: 73_051, atEpoch: 25_569 };
export const SERIAL_DATE = 'spreadsheet day numbers';

/** A time that is one number. The digits are moved as text, since a double cannot hold nanoseconds. */
export function readEpoch(given: string): { timeUs: number; spelling: string } | undefined {
  const match = NUMBER.exec(GROUPED.test(given) ? given.replace(/\D/g, '') : given);
  if (!match) return undefined;
  const [, whole = '', fraction = '', exponent] = match;
  const digits = whole.length + Number(exponent ?? 0);
  const unit = digits >= DIGITS_MIN ? UNITS.find(({ digitsMax }) => digits <= digitsMax) : undefined;
  if (!unit) return exponent === undefined ? readSerial(Number(`${whole}.${fraction}`)) : undefined;
  const length = digits + unit.decimals;
  if (exponent !== undefined && whole.length + fraction.length < length - 7) {
    throw new InputError(
      `${quote(given)} has lost digits, as when a spreadsheet saves a long number. Use the original, or format the column as a whole number.`,
    );
  }
  return { timeUs: Number((whole + fraction).padEnd(length, '0').slice(0, length)), spelling: unit.name };
}

function readSerial(days: number): ReturnType<typeof readEpoch> {
  if (days < SERIAL_DAYS.min || days >= SERIAL_DAYS.max) return undefined;
  // The decimals of a day that a spreadsheet writes reach 10 µs at best, and often not a second.
  const stepUs = String(days).length < 15 ? 1000 * MILLISECOND_US : MILLISECOND_US;
  const timeUs = Math.round(((days - SERIAL_DAYS.atEpoch) * DAY_US) / stepUs) * stepUs;
  return { timeUs, spelling: SERIAL_DATE };
}

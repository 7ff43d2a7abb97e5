import { MILLISECOND_US, MINUTE_US, SECOND_US } from '@fleet-twin/events';

// A value is rounded before it is tried, so that the file holds what was measured.

export function significant(value: number, digits: number): number {
  return Number(value.toPrecision(digits));
}

/** To so many digits, and to whole milliseconds. */
export function rounded(durationUs: number, digits = 3): number {
  const unitUs = durationUs >= 30 * SECOND_US ? SECOND_US : MILLISECOND_US;
  return significant(Math.round(durationUs / unitUs), digits) * unitUs;
}

/** For a fault's length, which must be right to a small part of the recovery, however long it is itself. */
export function roundedLength(lengthUs: number, spreadUs: number): number {
  const unitUs = spreadUs >= 20 * SECOND_US && lengthUs >= 10 * SECOND_US ? SECOND_US : SECOND_US / 10;
  return Math.max(MILLISECOND_US, Math.round(lengthUs / unitUs) * unitUs);
}

export function wholeMinutes(durationUs: number): number {
  return Math.ceil(durationUs / MINUTE_US) * MINUTE_US;
}

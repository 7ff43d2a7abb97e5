/** One of the processes or threads that a live fleet is split over. It runs every `count`th device of each group. */
export interface Part {
  readonly index: number;
  readonly count: number;
}

export const WHOLE: Part = { index: 0, count: 1 };
export const PARTS_MAX = 64;

/** How many of some things, numbered from 0, fall to a part. */
export function portion(total: number, { index, count }: Part): number {
  return Math.floor((total + count - 1 - index) / count);
}

/** Rounds a part's share of something so that the parts' errors cancel, and do not add up. */
export function roundedFor(amount: number, { index, count }: Part): number {
  return Math.floor(amount + (count - index - 0.5) / count);
}

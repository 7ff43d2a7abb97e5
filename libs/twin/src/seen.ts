import { SEQ_DERIVED_MIN } from '@fleet-twin/events';
import type { SeenRange } from './twin';

/** The index of the last range that starts at or before an identity, or -1. */
function rangeBefore(seen: readonly SeenRange[], boot: number, seq: number): number {
  let low = 0;
  let high = seen.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    const range = seen[middle]!;
    if ((range[0] - boot || range[1] - seq) <= 0) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Adds an identity. Returns false if it was there already. */
export function markSeen(seen: SeenRange[], boot: number, seq: number): boolean {
  const index = rangeBefore(seen, boot, seq);
  const before = index >= 0 && seen[index]![0] === boot ? seen[index] : undefined;
  if (before && seq <= before[2]) return false;
  const next = index + 1 < seen.length ? seen[index + 1] : undefined;
  const after = next?.[0] === boot && next[1] === seq + 1 ? next : undefined;
  if (before?.[2] === seq - 1) {
    before[2] = after ? after[2] : seq;
    if (after) seen.splice(index + 1, 1);
  } else if (after) {
    after[1] = seq;
  } else {
    seen.splice(index + 1, 0, [boot, seq, seq]);
  }
  return true;
}

export function seenAll(
  seen: readonly SeenRange[],
  boot: number,
  firstSeq: number,
  lastSeq: number,
): boolean {
  const range = seen[rangeBefore(seen, boot, firstSeq)];
  return range?.[0] === boot && lastSeq <= range[2];
}

export interface Gap {
  boot: number;
  /** The first and last missing `seq`. */
  from: number;
  to: number;
}

/** Numbers missing before the last event seen of each boot. A boot counts from 0. */
export function gapsIn(seen: readonly SeenRange[]): Gap[] {
  return seen.flatMap(([boot, firstSeq], index) => {
    const previous = seen[index - 1];
    const from = previous?.[0] === boot ? previous[2] + 1 : 0;
    return from < firstSeq && firstSeq < SEQ_DERIVED_MIN ? [{ boot, from, to: firstSeq - 1 }] : [];
  });
}

export function bootsIn(seen: readonly SeenRange[]): number {
  return new Set(seen.filter(([, firstSeq]) => firstSeq < SEQ_DERIVED_MIN).map(([boot]) => boot)).size;
}

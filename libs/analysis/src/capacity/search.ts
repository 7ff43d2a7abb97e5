import type { Verdict } from './objective';

/** How hard a value is looked at: on two seeds, on the number asked for, or on twice that. */
export type Effort = 'glance' | 'full' | 'double';

export interface Look {
  /** Whether the means meet every objective. */
  readonly holds: boolean;
  readonly verdict: Verdict;
}

/** Values from the cheapest to the dearest, known by their index. */
export interface Candidates {
  readonly count: number;
  /** It may answer from more seeds, if it has them already. */
  look(index: number, effort: Effort): Promise<Look>;
  /** How many values can be glanced at in the time of one. */
  readonly width: number;
  /** Starts a glance that may be asked for next. */
  prepare(index: number): void;
}

const middleOf = (bad: number, good: number) => (bad + good) >> 1;

/** The first index that is good, after one that is not and up to one that is. Neither end is looked at. */
export async function bisect(
  bad: number,
  good: number,
  isGood: (index: number, bad: number, good: number) => Promise<boolean>,
): Promise<number> {
  while (good - bad > 1) {
    const middle = middleOf(bad, good);
    if (await isGood(middle, bad, good)) good = middle;
    else bad = middle;
  }
  return good;
}

/** Where the answer seems to be between two indexes. Idle cores look ahead, which changes nothing but the time. */
export function scout(candidates: Candidates, bad: number, good: number): Promise<number> {
  return bisect(bad, good, async (index, ...bracket) => {
    const look = candidates.look(index, 'glance');
    const brackets = [bracket];
    for (let next = 0; next < brackets.length && next < candidates.width; next++) {
      const [from, to] = brackets[next]!;
      const middle = middleOf(from, to);
      if (next > 0) candidates.prepare(middle);
      if (middle - from > 1) brackets.push([from, middle]);
      if (to - middle > 1) brackets.push([middle, to]);
    }
    return (await look).holds;
  });
}

/** Goes from an index in steps that double, to the first that passes a test or else to just past the end. */
async function gallop(
  { count }: Candidates,
  from: number,
  direction: 1 | -1,
  passes: (index: number) => Promise<boolean>,
): Promise<{ found: number; before: number }> {
  const last = direction === 1 ? count - 1 : 0;
  for (let before = from, step = 1; ; step *= 2) {
    if (before === last) return { found: last + direction, before };
    const index = Math.max(0, Math.min(count - 1, from + direction * step));
    if (await passes(index)) return { found: index, before };
    before = index;
  }
}

/** The first index that holds on all the seeds, near a guess. It is `count` if none does. */
async function confirm(candidates: Candidates, guess: number): Promise<number> {
  const holds = async (index: number) => (await candidates.look(index, 'full')).holds;
  const start = Math.min(guess, candidates.count - 1);
  const [isGood] = await Promise.all([holds(start), start === guess && start > 0 && holds(start - 1)]);
  if (!isGood) {
    const { found, before } = await gallop(candidates, start, 1, holds);
    return bisect(before, found, holds);
  }
  const { found, before } = await gallop(candidates, start, -1, async (index) => !(await holds(index)));
  return bisect(found, before, holds);
}

export interface Found {
  /** The cheapest whose means meet the objectives. */
  readonly answer: number | undefined;
  /** The first that was seen to meet them beyond doubt, from the answer on. */
  readonly safe: number | undefined;
  /** Those from here to before `safe` cannot be told from the limit. */
  readonly doubtFrom: number;
}

/** Settles on an answer near a guess, and finds how far on each side of it the intervals leave doubt. */
export async function settle(candidates: Candidates, guess: number): Promise<Found> {
  const { count } = candidates;
  const verdictAt = async (index: number) => (await candidates.look(index, 'full')).verdict;
  let answer = await confirm(candidates, guess);
  const pair = [answer - 1, answer].filter((index) => index >= 0 && index < count);
  await Promise.all(
    pair.map(async (index) => (await verdictAt(index)) === 'unclear' && candidates.look(index, 'double')),
  );
  answer = await confirm(candidates, answer);
  const [dearer, cheaper] = await Promise.all([
    gallop(candidates, answer - 1, 1, async (index) => (await verdictAt(index)) === 'met'),
    gallop(candidates, answer, -1, async (index) => (await verdictAt(index)) === 'missed'),
  ]);
  return {
    answer: answer < count ? answer : undefined,
    safe: dearer.found < count ? dearer.found : undefined,
    doubtFrom: cheaper.found + 1,
  };
}

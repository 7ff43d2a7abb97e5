import { ascending, isNear, median, quantile, sum } from '../statistics';

/** How often a device is heard from. */
export interface Rhythm {
  /** Its period, or else its longest ordinary pause. */
  readonly usualUs: number;
  readonly medianUs: number;
  /** Whether it keeps to a period. */
  readonly isSteady: boolean;
  /** The share of its beats that go missing, if it does. */
  readonly loss: number;
}

/** This many of a device's longest pauses may be silences. */
const SILENCES_MAX = 2;
const PAUSES_MIN = 3;
const MISSED_MIN = 2;
/** How often loss alone may make a silence. */
const LOSS_CHANCE = 1e-4;
/** A device that sends at random waits this many medians once in 250,000 times. */
const RANDOM_MEDIANS = 18;

/** From the lengths of its untroubled pauses. Undefined if they are too few. */
export function rhythmOf(pausesUs: readonly number[]): Rhythm | undefined {
  const sorted = ascending(pausesUs);
  const ordinary = sorted.subarray(0, -Math.max(SILENCES_MAX, Math.floor(sorted.length / 100)));
  if (ordinary.length < PAUSES_MIN) return undefined;
  const [longestUs, medianUs] = [ordinary.at(-1)!, quantile(sorted, 0.5)];
  const regular = ordinary.filter((pauseUs) => pauseUs >= 0.8 * longestUs);
  // It may be heard several times in each wake, so the time spent in its longest pauses counts, not their number.
  const keepsToLongest = regular.length > 1 && sum(regular) >= 0.7 * sum(ordinary);
  const keepsToMedian =
    sorted.filter((pauseUs) => isNear(pauseUs, medianUs, 0.15)).length >= 0.6 * sorted.length;
  const usualUs = keepsToMedian && !keepsToLongest ? medianUs : longestUs;
  const missed = sorted.filter((pauseUs) => pauseUs > 1.5 * usualUs && pauseUs < 4.5 * usualUs).length;
  return { usualUs, medianUs, isSteady: keepsToLongest || keepsToMedian, loss: missed / sorted.length };
}

/** What devices of one kind have in common. A few pauses can look steady, or short, by chance. */
export function commonRhythm(rhythms: readonly Rhythm[]): Rhythm | undefined {
  if (rhythms.length === 0) return undefined;
  return {
    usualUs: median(rhythms.map(({ usualUs }) => usualUs)),
    medianUs: median(rhythms.map(({ medianUs }) => medianUs)),
    isSteady: 2 * rhythms.filter(({ isSteady }) => isSteady).length > rhythms.length,
    loss: median(rhythms.map(({ loss }) => loss)),
  };
}

/** How long a device may go unheard. */
export function allowanceUs(own: Rhythm, common: Rhythm): number {
  if (own.isSteady && common.isSteady) {
    const missed = Math.ceil(Math.log(LOSS_CHANCE) / Math.log(common.loss));
    return (Math.max(MISSED_MIN, missed) + 0.5) * own.usualUs;
  }
  return Math.max(
    (MISSED_MIN + 0.5) * Math.max(own.usualUs, common.usualUs),
    RANDOM_MEDIANS * Math.max(own.medianUs, common.medianUs),
  );
}

import { MINUTE_US } from '@fleet-twin/events';
import { ascending, countBelow, median, quantile, sum } from '../statistics';
import { labelsAt, type Lapse, type Trace } from './trace';

/** The time from one sign of life to the next, or to the end of the log. */
export interface Pause {
  /** Later than the sign of life if other trouble explains the time in between. */
  readonly fromUs: number;
  readonly toUs: number;
  readonly isUntroubled: boolean;
}

/** How often a device is heard from. */
export interface Rhythm {
  /** Its longest ordinary pause. */
  readonly usualUs: number;
  readonly medianUs: number;
  /** Whether it keeps to a period. */
  readonly isSteady: boolean;
}

/** This many of a device's longest pauses may be silences. */
const SILENCES_MAX = 2;
const PAUSES_MIN = 3;
/** Two missed beats in a row. */
const STEADY_PERIODS = 2.5;
/** A device that sends at random waits this many medians once in 250,000 times. */
const RANDOM_MEDIANS = 18;

/** Retries go on for a little while after trouble, and are not the device's rhythm. */
const AFTERMATH_US = MINUTE_US;

/** `troubles` are the device's other lapses, in order of start. */
export function pausesOf(beatsUs: Float64Array, troubles: readonly Lapse[], endUs: number): Pause[] {
  const startsUs = troubles.map(({ startUs }) => startUs);
  let latestUs = -Infinity;
  const troubledUntilUs = troubles.map(
    (lapse) => (latestUs = Math.max(latestUs, lapse.endUs + AFTERMATH_US)),
  );
  return Array.from(beatsUs, (beatUs, index) => {
    const toUs = beatsUs[index + 1] ?? endUs;
    const fromUs = Math.max(beatUs, troubledUntilUs[countBelow(startsUs, toUs) - 1] ?? 0);
    return { fromUs, toUs, isUntroubled: fromUs === beatUs };
  });
}

/** Undefined if it has been heard from too seldom. */
export function rhythmOf(pauses: readonly Pause[]): Rhythm | undefined {
  const lengthsUs = ascending(
    pauses.flatMap(({ fromUs, toUs, isUntroubled }) => (isUntroubled ? toUs - fromUs : [])),
  );
  const ordinary = lengthsUs.subarray(0, -Math.max(SILENCES_MAX, Math.floor(lengthsUs.length / 100)));
  if (ordinary.length < PAUSES_MIN) return undefined;
  const usualUs = ordinary.at(-1)!;
  const regular = ordinary.filter((lengthUs) => lengthUs >= 0.8 * usualUs);
  const isSteady = regular.length > 1 && sum(regular) >= 0.7 * sum(ordinary);
  return { usualUs, medianUs: quantile(lengthsUs, 0.5), isSteady };
}

/** What devices of one kind have in common. A few pauses can look steady, or short, by chance. */
export function commonRhythm(rhythms: readonly Rhythm[]): Rhythm | undefined {
  if (rhythms.length === 0) return undefined;
  return {
    usualUs: median(rhythms.map(({ usualUs }) => usualUs)),
    medianUs: median(rhythms.map(({ medianUs }) => medianUs)),
    isSteady: 2 * rhythms.filter(({ isSteady }) => isSteady).length > rhythms.length,
  };
}

/** How long a device may go unheard. */
export function allowanceUs(own: Rhythm, common: Rhythm): number {
  if (own.isSteady && common.isSteady) return STEADY_PERIODS * own.usualUs;
  return Math.max(
    STEADY_PERIODS * Math.max(own.usualUs, common.usualUs),
    RANDOM_MEDIANS * Math.max(own.medianUs, common.medianUs),
  );
}

export function silencesOf(trace: Trace, pauses: readonly Pause[], own: Rhythm, common: Rhythm): Lapse[] {
  const allowedUs = allowanceUs(own, common);
  return pauses
    .filter(({ fromUs, toUs }) => toUs - fromUs > allowedUs)
    .map((pause) => ({
      trace,
      heardUs: pause.fromUs,
      startUs: pause.fromUs + (common.isSteady ? own.usualUs : Math.min(own.usualUs, common.medianUs)),
      endUs: pause === pauses.at(-1) ? trace.retiredUs : pause.toUs,
      cause: 'went silent',
      reasons: 0,
      labels: labelsAt(trace, pause.fromUs + 1),
    }));
}

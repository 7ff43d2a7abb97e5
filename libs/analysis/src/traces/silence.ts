import { MINUTE_US } from '@fleet-twin/events';
import { countBelow } from '../statistics';
import { allowanceUs, type Rhythm } from './rhythm';
import { labelsAt, type Lapse, type Trace } from './trace';

/** The time from one sign of life to the next, or to the end of the log. */
export interface Pause {
  /** Later than the sign of life if other trouble explains the time in between. */
  readonly fromUs: number;
  readonly toUs: number;
  readonly isUntroubled: boolean;
}

export const SILENT = 'went silent';

/** Retries go on for a little while after trouble, and are not the device's rhythm. */
const AFTERMATH_US = MINUTE_US;

/** `troubles` are the device's other lapses, in order of start. */
export function pausesOf(beatsUs: Float64Array, troubles: readonly Lapse[], endUs: number): Pause[] {
  const startsUs = troubles.map(({ startUs }) => startUs);
  let latestUs = -Infinity;
  const troubledUntilUs = troubles.map(
    (lapse) => (latestUs = Math.max(latestUs, lapse.endUs + AFTERMATH_US)),
  );
  const pauses: Pause[] = [];
  beatsUs.forEach((beatUs, index) => {
    const toUs = beatsUs[index + 1] ?? endUs;
    const fromUs = Math.max(beatUs, troubledUntilUs[countBelow(startsUs, toUs) - 1] ?? 0);
    pauses.push({ fromUs, toUs, isUntroubled: fromUs === beatUs });
  });
  return pauses;
}

export function untroubledUs(pauses: readonly Pause[]): number[] {
  return pauses.filter(({ isUntroubled }) => isUntroubled).map(({ fromUs, toUs }) => toUs - fromUs);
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
      cause: SILENT,
      reasons: 0,
      labels: labelsAt(trace, pause.fromUs + 1),
    }));
}

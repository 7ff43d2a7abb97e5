import { formatTime, HOUR_US, SECOND_US } from '@fleet-twin/events';
import { secondsOf } from '../incidents/describe';
import { timeStepUs } from '../report/frame';
import { ascending, quantile, sum } from '../statistics';
import type { Draft } from './entries';
import type { Evidence } from './evidence';
import { backUs, curveOf, type Ordeal, reconnectUs } from './ordeals';
import type { Closeness, Curves, Percentiles } from './result';

const STEPS_MAX = 300;
const MARGIN_SHARE = 0.1;
const LONG_OUTAGE_US = HOUR_US;
export const GOOD_SHARE = 0.15;
/** The most that p50 and p90, and the curves, may be off. */
const LIMITS = [
  { verdict: 'good', percentiles: GOOD_SHARE, gap: 0.08 },
  { verdict: 'fair', percentiles: 0.3, gap: 0.2 },
] as const;
/** Many logs give whole seconds. */
const RESOLUTION_SECONDS = 1;

/** `runs` are the devices of the scenario's trials, each of this `scale`. */
export function curvesOf({ evidence, layout }: Draft, runs: readonly Ordeal[][], scale: number): Curves {
  const { recorded, hit, horizonUs, zeroUs, backsUs } = evidence;
  const lateUs = (ordeals: readonly Ordeal[]) => quantile(ascending(ordeals.map(backUs)), 0.98) ?? 0;
  const lastUs = backsUs.length === 0 ? horizonUs : Math.max(lateUs(evidence.returning), lateUs(runs.flat()));
  const lengthUs = Math.min(lastUs, horizonUs, layout.durationUs - layout.atUs);
  // In the steps of a long outage its recovery would be one cliff, which any scenario matches.
  const earlyUs = Math.min(
    quantile(backsUs, 0.02) ?? 0,
    quantile(ascending(runs.flat().map(backUs)), 0.02) ?? 0,
  );
  const skippedUs =
    earlyUs > Math.max(LONG_OUTAGE_US, 0.75 * lengthUs) ? Math.min(earlyUs, 0.95 * lengthUs) : 0;
  const marginUs = Math.max(5 * SECOND_US, MARGIN_SHARE * (lengthUs - skippedUs));
  const everyUs = timeStepUs(lengthUs - skippedUs + 2 * marginUs, STEPS_MAX);
  const fromUs = Math.max(0, Math.floor((layout.atUs + skippedUs - marginUs) / everyUs) * everyUs);
  const firstUs = fromUs - layout.atUs;
  const steps = Math.floor((Math.min(lengthUs + marginUs, horizonUs) - firstUs) / everyUs) + 1;
  const curve = (ordeals: readonly Ordeal[]) => curveOf(ordeals, firstUs, everyUs, steps);
  const tenths = (devices: number) => Math.round(10 * devices) / 10;
  const simulated = runs.map(curve);
  return {
    start: formatTime(Math.max(0, zeroUs + firstUs)),
    fromUs,
    everyUs,
    faultUs: layout.atUs,
    recorded: curve(recorded).map((devices) => tenths((devices * hit) / recorded.length)),
    simulated: simulated[0]!.map((_, step) =>
      tenths(sum(simulated.map((run) => run[step]!)) / runs.length / scale),
    ),
  };
}

/** Each curve may be a step early or late. Otherwise a cliff that is off by a second would be a gap of 100%. */
export function largestGap({ recorded, simulated }: Pick<Curves, 'recorded' | 'simulated'>): number {
  const from = (curve: number[], other: number[]) =>
    curve.map((devices, step) => {
      const near = other.slice(Math.max(0, step - 1), step + 2);
      return Math.max(0, devices - Math.max(...near), Math.min(...near) - devices);
    });
  return Math.max(...from(recorded, simulated), ...from(simulated, recorded));
}

/** As an incident's `reconnectSeconds`. */
export function percentilesOf(ordeals: readonly Ordeal[]): Percentiles {
  const tookUs = ascending(ordeals.map(reconnectUs).filter(Number.isFinite));
  const at = (share: number) => (tookUs.length === 0 ? null : secondsOf(quantile(tookUs, share)));
  return { p10: at(0.1), p50: at(0.5), p90: at(0.9) };
}

/** Of the devices that the scenario stands for. */
export function recordedPercentiles({ incident, stragglers, recorded }: Evidence): Percentiles {
  const { p10, p50, p90 } = incident.reconnectSeconds;
  return stragglers > 0 ? percentilesOf(recorded) : { p10, p50, p90 };
}

export function areWithin(recorded: Percentiles, simulated: Percentiles, share: number): boolean {
  return (['p50', 'p90'] as const).every(
    (name) =>
      Math.abs((simulated[name] ?? Infinity) - (recorded[name] ?? 0)) <=
      Math.max(RESOLUTION_SECONDS, share * (recorded[name] ?? 0)),
  );
}

export function closenessOf(
  { evidence }: Draft,
  runs: readonly Ordeal[][],
  curves: Curves,
): Omit<Closeness, 'seeds' | 'scale'> {
  const { hit, backsUs } = evidence;
  const recorded = recordedPercentiles(evidence);
  const simulated = percentilesOf(runs.flat());
  const gap = largestGap(curves) / hit;
  // One recorded run of n devices strays from its own mean by about one over the root of n.
  const met = LIMITS.find(
    (limit) => areWithin(recorded, simulated, limit.percentiles) && gap <= limit.gap + hit ** -0.5,
  );
  return {
    verdict: backsUs.length === 0 && recorded.p50 === null ? 'untested' : (met?.verdict ?? 'poor'),
    recorded,
    simulated,
    largestGap: Math.round(1000 * gap) / 1000,
  };
}

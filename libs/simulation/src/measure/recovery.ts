import { formatTime, SECOND_US } from '@fleet-twin/events';
import { z } from 'zod';
import { deviceCount } from '../scenario/cross-checks';
import type { Scenario } from '../scenario/schema';
import type { Troubles } from './troubles';

const seconds = z.number().nullable();

export const Recovery = z.object({
  outcome: z
    .enum(['recovered', 'recovering', 'stuck'])
    .describe('Whether 99% were back by the end of the run and, if not, whether trouble was still falling'),
  faultEnd: z.iso.datetime().describe('Of the fault from which it took longest to recover'),
  peakDevices: z.int().describe('The most devices that were in trouble at once'),
  devicesBefore: z.int().describe('The most that were in trouble in the time before the first fault'),
  devicesLeft: z.int().describe('Those in trouble at the end of the run'),
  seconds: z
    .object({ p50: seconds, p90: seconds, p95: seconds, p99: seconds })
    .describe('From the end of the fault until this share of the peak was back. Null if it never was'),
});
export type Recovery = z.infer<typeof Recovery>;

/** However much trouble is usual before a fault, a fleet with more than this share in it has not recovered. */
export const USUAL_SHARE_MAX = 0.05;
/** Once a fleet is back, so few devices in trouble are not a relapse. */
const BLIP_DEVICES = 2;

/** From the start of the run. */
export interface Span {
  readonly startUs: number;
  endUs: number;
}

/** The times in which faults act, in order. Those that overlap are one. */
export function faultSpans({ faults, duration }: Pick<Scenario, 'faults' | 'duration'>): Span[] {
  const spans: Span[] = [];
  for (const fault of faults.toSorted((a, b) => a.at - b.at)) {
    const endUs = fault.at + fault.over + (('for' in fault && fault.for) || 0);
    const last = spans.at(-1);
    if (last && fault.at <= last.endUs) last.endUs = Math.max(last.endUs, endUs);
    else if (fault.at < duration) spans.push({ startUs: fault.at, endUs });
  }
  return spans;
}

function highest(levels: Int32Array): number {
  return levels.reduce((most, level) => Math.max(most, level), 0);
}

function mean(levels: Int32Array): number {
  return levels.reduce((sum, level) => sum + level, 0) / levels.length;
}

/** Whether the last quarter of some steps is lower than the one before, by more than chance would make it. */
function isFalling(levels: Int32Array): boolean {
  const quarter = Math.ceil(levels.length / 4);
  const before = mean(levels.subarray(-2 * quarter, -quarter));
  return before - mean(levels.subarray(-quarter)) > Math.max(Math.sqrt(before), 0.01 * before);
}

/** How the fleet came back from its faults. Undefined if none had ended by `nowUs`. */
export function recoveryOf(scenario: Scenario, troubles: Troubles, nowUs: number): Recovery | undefined {
  const levels = troubles.levelsUntil(nowUs);
  const stepOf = (offsetUs: number) => Math.floor(offsetUs / troubles.stepUs);
  const spans = faultSpans(scenario);
  const ended = spans.filter(({ endUs }) => scenario.start + endUs < nowUs);
  if (ended.length === 0) return undefined;

  const firstUs = spans[0]!.startUs;
  const devicesBefore = highest(levels.subarray(stepOf((firstUs + scenario.rampUp) / 2), stepOf(firstUs)));
  const usual = Math.min(
    devicesBefore + 3 * Math.sqrt(devicesBefore),
    USUAL_SHARE_MAX * deviceCount(scenario),
  );
  /** Where the time after each span ends. A fault that outlasts the run cuts it short. */
  const windowEnds = ended.map((_, index) =>
    Math.min(levels.length, stepOf(spans[index + 1]?.startUs ?? Infinity)),
  );

  const recoveries = ended.map(({ startUs, endUs }, index) => {
    const untilStep = windowEnds[index]!;
    const peakDevices = highest(levels.subarray(stepOf(startUs), untilStep));
    const secondsUntil = (percent: number) => {
      const allowed = usual + ((100 - percent) * Math.max(0, peakDevices - usual)) / 100;
      const relapse = levels.subarray(0, untilStep).findLastIndex((level) => level > allowed + BLIP_DEVICES);
      let step = Math.max(relapse, stepOf(endUs));
      while (step < windowEnds.at(-1)! && levels[step]! > allowed) step++;
      if (step >= windowEnds.at(-1)! && levels[step - 1]! > allowed) return null;
      return Math.max(0, step * troubles.stepUs - endUs) / SECOND_US;
    };
    const seconds = {
      p50: secondsUntil(50),
      p90: secondsUntil(90),
      p95: secondsUntil(95),
      p99: secondsUntil(99),
    };
    return { endUs, peakDevices, seconds };
  });

  const { endUs, ...worst } = recoveries.reduce((a, b) =>
    (b.seconds.p99 ?? Infinity) > (a.seconds.p99 ?? Infinity) ? b : a,
  );
  const since = levels.subarray(stepOf(ended.at(-1)!.endUs), windowEnds.at(-1));
  return {
    outcome: worst.seconds.p99 !== null ? 'recovered' : isFalling(since) ? 'recovering' : 'stuck',
    faultEnd: formatTime(scenario.start + endUs),
    devicesBefore,
    devicesLeft: levels[windowEnds.at(-1)! - 1] ?? 0,
    ...worst,
  };
}

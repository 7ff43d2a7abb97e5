import { formatTime, SECOND_US } from '@fleet-twin/events';
import { z } from 'zod';
import { disables, mayHarm, type Span, spanOf } from '../faults/spans';
import { deviceCount } from '../scenario/cross-checks';
import type { Scenario } from '../scenario/schema';
import type { Levels } from './troubles';

const seconds = z.number().nullable();

export const RECOVERY_OUTCOMES = ['recovered', 'recovering', 'stuck', 'unhealthy'] as const;

export const Recovery = z.object({
  outcome: z
    .enum(RECOVERY_OUTCOMES)
    .describe(
      'By the end of the run: 99% were back, were on their way, kept failing, or were as bad as before any fault',
    ),
  faultEnd: z.iso.datetime().describe('Of the fault from which it took longest to recover'),
  peakDevices: z.int().describe('The most devices that were in trouble at once, for that fault'),
  devicesBefore: z.int().describe('The most that were in trouble in the time before the first fault'),
  devicesLeft: z.int().describe('Those in trouble at the end of the run, unless a fault still had them'),
  seconds: z
    .object({ p50: seconds, p90: seconds, p95: seconds, p99: seconds })
    .describe(
      'From the end of a fault until this share of the peak was back, at the slowest. Null if it never was',
    ),
});
export type Recovery = z.infer<typeof Recovery>;

/** However much trouble is usual before a fault, a fleet with more than this share in it has not recovered. */
export const USUAL_SHARE_MAX = 0.05;
/** Once a fleet is back, so few devices in trouble are not a relapse. */
const BLIP_DEVICES = 2;
/** With fewer failed tries than this for each device that is left, the devices are only waiting for their turn. */
const FAILING_SHARE_MIN = 0.1;

interface Struck extends Span {
  /** How many devices it hit. A change of config counts as none, as it seldom is the cause of trouble. */
  readonly size: number;
  readonly disables: boolean;
  /** From here on, devices in trouble may be this fault's doing. */
  readonly tellsUs: number;
}

const highest = (levels: Int32Array) => levels.reduce((most, level) => Math.max(most, level), 0);
const total = (levels: Int32Array) => levels.reduce((sum, level) => sum + level, 0);

/** Whether, from a step to the last, the devices in trouble kept trying and failing and grew no fewer. */
function isStuck({ free, failures }: Levels, fromStep: number): boolean {
  const eighth = Math.ceil((free.length - fromStep) / 8);
  const middle = Math.max(0, free.length - 4 * eighth);
  const meanFrom = (step: number) => total(free.subarray(step, step + eighth)) / eighth;
  const [before, last] = [meanFrom(middle), meanFrom(free.length - eighth)];
  const isFalling = before - last > Math.max(Math.sqrt(before), 0.01 * before);
  return !isFalling && total(failures.subarray(middle)) >= Math.max(1, FAILING_SHARE_MIN * last);
}

/**
 * How the fleet came back from its faults, of which each hit so many devices. Undefined if none had ended, or if
 * one that outlasts the run hides the answer.
 */
export function recoveryOf(
  scenario: Scenario,
  hits: readonly number[],
  levels: Levels,
): Recovery | undefined {
  const { all, free, stepUs } = levels;
  const stepOf = (offsetUs: number) => Math.floor(offsetUs / stepUs);
  const hasEnded = ({ endUs }: Span) => stepOf(endUs) < all.length;
  const faults = scenario.faults.flatMap((fault, index): Struck | [] => {
    if (!mayHarm(fault) || hits[index] === 0) return [];
    const span = spanOf(fault);
    const size = fault.kind === 'config-change' ? 0 : hits[index]!;
    return {
      ...span,
      size,
      disables: disables(fault),
      tellsUs: disables(fault) ? span.endUs - fault.over : fault.at,
    };
  });
  if (!faults.some(hasEnded)) return undefined;

  const firstUs = Math.min(...faults.map(({ startUs }) => startUs));
  const devicesBefore = highest(all.subarray(stepOf((firstUs + scenario.rampUp) / 2), stepOf(firstUs)));
  const asBefore = devicesBefore + 3 * Math.sqrt(devicesBefore);
  const usual = Math.min(asBefore, USUAL_SHARE_MAX * deviceCount(scenario));

  const recoveries = faults.filter(hasEnded).flatMap((fault) => {
    const later = faults.filter(({ endUs }) => endUs > fault.endUs);
    const nextStep = stepOf(
      Math.min(...later.map(({ tellsUs }) => tellsUs).filter((atUs) => atUs > fault.endUs)),
    );
    const endStep = stepOf(fault.endUs);
    // What another fault has, or adds later, is no part of this one's peak.
    const peakDevices = Math.max(
      Math.min(fault.size, highest(all.subarray(stepOf(fault.startUs), endStep + 1))),
      highest(free.subarray(stepOf(fault.startUs), Math.max(endStep + 1, nextStep))),
    );
    const backAt = (percent: number) => {
      const allowed = usual + ((100 - percent) * Math.max(0, peakDevices - usual)) / 100;
      const relapse = free.subarray(0, nextStep).findLastIndex((level) => level > allowed + BLIP_DEVICES);
      let step = Math.max(relapse, endStep);
      while (step < free.length && free[step]! > allowed) step++;
      return step < free.length ? step * stepUs : Infinity;
    };
    // A later fault of its own size takes over the trouble that is left, or else hides what becomes of it.
    const lastUs = backAt(99);
    const isOvertaken = later.some(
      (other) =>
        2 * other.size >= Math.min(fault.size, peakDevices) &&
        (hasEnded(other) ? other.endUs <= lastUs : other.disables && other.startUs <= lastUs),
    );
    const secondsUntil = (percent: number) => Math.max(0, backAt(percent) - fault.endUs) / SECOND_US;
    return isOvertaken ? [] : { endUs: fault.endUs, peakDevices, secondsUntil, slowest: secondsUntil(99) };
  });
  if (recoveries.length === 0) return undefined;

  const slowestFor = (percent: number) => {
    const slowest = Math.max(...recoveries.map(({ secondsUntil }) => secondsUntil(percent)));
    return slowest === Infinity ? null : slowest;
  };
  const { endUs, peakDevices, slowest } = recoveries.reduce((a, b) => (b.slowest > a.slowest ? b : a));
  const devicesLeft = free.at(-1)!;
  const wasUnhealthy = usual < asBefore && devicesLeft <= asBefore;
  return {
    outcome:
      slowest < Infinity
        ? 'recovered'
        : wasUnhealthy
          ? 'unhealthy'
          : isStuck(levels, stepOf(endUs))
            ? 'stuck'
            : 'recovering',
    faultEnd: formatTime(scenario.start + endUs),
    peakDevices,
    devicesBefore,
    devicesLeft,
    seconds: { p50: slowestFor(50), p90: slowestFor(90), p95: slowestFor(95), p99: slowestFor(99) },
  };
}

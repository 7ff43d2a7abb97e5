import { DAY_US, MILLISECOND_US, MINUTE_US, parseDuration, parseTime, SECOND_US } from '@fleet-twin/events';
import type uPlot from 'uplot';
import type { Zone } from '../text/zone';

/** Time in microseconds, cut into steps. Step i runs from `edgesUs[i]` to `edgesUs[i + 1]`. */
export interface TimeAxis {
  readonly kind: 'time';
  readonly edgesUs: readonly number[];
}

/** Any other quantity, with a point at each of some ascending values. */
export interface NumberAxis {
  readonly kind: 'number';
  readonly name: string;
  readonly values: readonly number[];
  readonly format: (value: number) => string;
  /** Ticks fall only on whole numbers. */
  readonly isWhole?: boolean;
  readonly isLogarithmic?: boolean;
}

export type Axis = TimeAxis | NumberAxis;

export function stepsAxis(fromUs: number, everyUs: number, count: number, toUs = Infinity): TimeAxis {
  const edgesUs = Array.from({ length: count + 1 }, (_, step) => fromUs + step * everyUs);
  if (count > 0 && toUs > edgesUs[count - 1]!) edgesUs[count] = Math.min(edgesUs[count]!, toUs);
  return { kind: 'time', edgesUs };
}

/** For the buckets of an answer. `toUs` cuts the last one short. */
export function bucketsAxis(every: string, buckets: readonly { start: string }[], toUs?: number): TimeAxis {
  return stepsAxis(buckets[0] ? parseTime(buckets[0].start) : 0, parseDuration(every), buckets.length, toUs);
}

export function positionsOf(axis: Axis): readonly number[] {
  return axis.kind === 'time' ? axis.edgesUs : axis.values;
}

export function stopsIn(axis: Axis): number {
  return axis.kind === 'time' ? axis.edgesUs.length - 1 : axis.values.length;
}

/** The step that holds a position, or the point nearest to it. */
export function stopAt(axis: Axis, position: number): number {
  const positions = positionsOf(axis);
  const before = Math.max(
    0,
    positions.findLastIndex((each) => each <= position),
  );
  if (axis.kind === 'time') return Math.min(before, positions.length - 2);
  const next = positions[before + 1] ?? Infinity;
  return next - position < position - positions[before]! ? before + 1 : before;
}

export function middleOf(axis: Axis, stop: number): number {
  return axis.kind === 'time' ? (axis.edgesUs[stop]! + axis.edgesUs[stop + 1]!) / 2 : axis.values[stop]!;
}

export function nameOfStop(axis: Axis, stop: number, zone: Zone): string {
  if (axis.kind === 'time') return zone.span(axis.edgesUs[stop]!, axis.edgesUs[stop + 1]!);
  return `${axis.name}: ${axis.format(axis.values[stop]!)}`;
}

/** How many of an axis's units make one of uPlot's, which counts time in milliseconds. */
export function unitOf(axis: Axis): number {
  return axis.kind === 'time' ? MILLISECOND_US : 1;
}

/** Where the ticks cross midnight, the first of each day has its month and day under it. */
export function timeTicks(zone: Zone): uPlot.Axis.Values {
  return (_plot, ticksMs, _axis, _space, stepMs) => {
    const stepUs = stepMs * MILLISECOND_US;
    const timesUs = ticksMs.map((ms) => Math.max(0, Math.round(ms * MILLISECOND_US)));
    const dates = timesUs.map((timeUs) => zone.parts(timeUs).date);
    if (stepUs >= DAY_US) return dates;
    return timesUs.map((timeUs, tick) => {
      const clock = zone
        .clock(timeUs, stepUs < SECOND_US ? 3 : 0)
        .slice(0, stepUs >= MINUTE_US ? 5 : undefined);
      const isNewDay = dates[0] !== dates.at(-1) && dates[tick] !== dates[tick - 1];
      return isNewDay ? `${clock}\n${dates[tick]!.slice(5)}` : clock;
    });
  };
}

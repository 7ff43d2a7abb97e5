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

/** The first tick, and each on a new day or in a new offset, has the date and the zone under it. */
export function timeTicks(zone: Zone): uPlot.Axis.Values {
  return (_plot, ticksMs, _axis, _space, stepMs) => {
    const stepUs = stepMs * MILLISECOND_US;
    let last = '';
    return ticksMs.map((ms) => {
      const timeUs = Math.max(0, Math.round(ms * MILLISECOND_US));
      const { date, zone: offset } = zone.parts(timeUs);
      const clock = zone.clock(timeUs, stepUs < SECOND_US ? 3 : 0);
      const [upper, lower] =
        stepUs >= DAY_US
          ? [date, offset]
          : [stepUs >= MINUTE_US ? clock.slice(0, 5) : clock, `${date} ${offset}`];
      const text = lower === last ? upper : `${upper}\n${lower}`;
      last = lower;
      return text;
    });
  };
}

import type { Comparison, Fit } from '@fleet-twin/analysis';
import { parseTime, SECOND_US } from '@fleet-twin/events';
import { stepsAxis, type TimeAxis } from '../../charts/axis';
import { lookAt } from '../../charts/looks';
import type { Series } from '../../charts/series';

type Course = Pick<Comparison['variants'][number]['course'], 'fromSeconds' | 'everySeconds' | 'inTrouble'>;

const STEPS_MAX = 2000;

/** The most devices in trouble between two times of a run, or null if the course does not reach there. */
function mostIn(
  { fromSeconds, everySeconds, inTrouble }: Course,
  fromUs: number,
  toUs: number,
): number | null {
  const [firstUs, everyUs] = [Math.round(fromSeconds * SECOND_US), Math.round(everySeconds * SECOND_US)];
  const steps = inTrouble.slice(
    Math.max(0, Math.floor((fromUs - firstUs) / everyUs)),
    Math.max(0, Math.ceil((toUs - firstUs) / everyUs)),
  );
  return steps.length > 0 ? Math.max(...steps) : null;
}

/** The recorded curve, the fit and the reruns on the clock of the log, for as long as any has devices in trouble. */
export function overlay(
  curves: Fit['curves'],
  reruns: readonly { name: string; course: Course }[],
): { axis: TimeAxis; series: Series[] } {
  const { fromUs, everyUs, recorded, simulated } = curves;
  const stepsOf = ({ fromSeconds, everySeconds, inTrouble }: Course) =>
    Math.ceil(
      ((fromSeconds + (inTrouble.findLastIndex(Boolean) + 2) * everySeconds) * SECOND_US - fromUs) / everyUs,
    );
  const length = Math.min(
    STEPS_MAX,
    Math.max(recorded.length, ...reruns.map(({ course }) => stepsOf(course))),
  );
  const each = (valueAt: (step: number) => number | null) =>
    Array.from({ length }, (_, step) => valueAt(step));
  return {
    axis: stepsAxis(parseTime(curves.start), everyUs, length),
    series: [
      { name: 'Recorded', colour: 'red', isFilled: true, values: each((step) => recorded[step] ?? null) },
      { name: 'Fitted', colour: 'ink', isDashed: true, values: each((step) => simulated[step] ?? null) },
      ...reruns.map(({ name, course }, index) => ({
        name,
        ...lookAt(index),
        values: each((step) => mostIn(course, fromUs + step * everyUs, fromUs + (step + 1) * everyUs)),
      })),
    ],
  };
}

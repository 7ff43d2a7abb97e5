import uPlot from 'uplot';
import type { Palette } from '../shell/theme';
import type { Zone } from '../text/zone';
import { type Axis, timeTicks } from './axis';
import { fontAt } from './marks';

/** What a kind of chart adds to the frame that all share. */
export interface Drawing {
  readonly series: uPlot.Series[];
  readonly bands?: uPlot.Band[];
  readonly yScale: uPlot.Scale;
  readonly yAxis: uPlot.Axis;
}

/** Steps between ticks, from 1 up. */
export const WHOLE_STEPS = Array.from({ length: 13 }, (_, power) =>
  [1, 2, 5].map((each) => each * 10 ** power),
).flat();

/** A range that is shorter has milliseconds in its ticks, and one that is longer has dates. */
const SHORT_MS = 15_000;
const LONG_MS = 2 * 86_400_000;

const Y_AXIS_PX = 58;
/** Room for a tick's label at the very end of the axis. */
const HALF_TICK_PX = 30;

/** uPlot labels only the powers of ten, of which a short logarithmic axis may have just one. */
const roundTicks: uPlot.Axis.Filter = (_plot, ticks) =>
  ticks.map((tick) => (/^[125]/.test(tick.toExponential(0)) ? tick : null));

/** The axes and the cursor of a plot. */
export function frameOptions(
  axis: Axis,
  drawing: Drawing,
  palette: Palette,
  zone: Zone,
): Omit<uPlot.Options, 'width' | 'height'> {
  const styled = { stroke: palette.soft, font: fontAt(1), ticks: { show: false } };
  const grid = { stroke: palette.rule, width: 1 };
  const xAxis: uPlot.Axis =
    axis.kind === 'time'
      ? {
          values: timeTicks(zone),
          space: (_plot, _axis, min, max) => (max - min < SHORT_MS || max - min > LONG_MS ? 100 : 64),
          size: (_plot, ticks: string[] | null) => (ticks?.some((tick) => tick.includes('\n')) ? 42 : 24),
        }
      : {
          values: (_plot, ticks) =>
            ticks.map((tick: number | null) => (tick === null ? '' : axis.format(tick))),
          space: 60,
          size: 26,
          label: axis.name,
          labelFont: fontAt(1),
          labelSize: 18,
          ...(axis.isWhole && !axis.isLogarithmic && { incrs: WHOLE_STEPS }),
          ...(axis.isLogarithmic && axis.values.at(-1)! <= 200 * axis.values[0]! && { filter: roundTicks }),
        };
  const isLogarithmic = axis.kind === 'number' && axis.isLogarithmic;
  return {
    ms: 1,
    tzDate: (ms) => uPlot.tzDate(new Date(ms), zone.name),
    padding: [20, HALF_TICK_PX, 0, drawing.yAxis.show === false ? HALF_TICK_PX : 0],
    legend: { show: false },
    scales: {
      x: {
        time: axis.kind === 'time',
        ...(isLogarithmic && { distr: 3 }),
        range: (_plot, min, max) => (min < max ? [min, max] : [min / 2, 1.5 * max || 1]),
      },
      y: drawing.yScale,
    },
    axes: [
      { ...styled, grid, ...xAxis },
      { ...styled, grid, size: Y_AXIS_PX, space: 32, ...drawing.yAxis },
    ],
    series: [{}, ...drawing.series],
    bands: drawing.bands ?? [],
    cursor: {
      y: false,
      points: { show: false },
      drag: { x: false, y: false },
      // pointer.ts has the drags and clicks.
      bind: { mousedown: () => null, dblclick: () => null },
      // Charts of time show one cursor.
      ...(axis.kind === 'time' && {
        sync: { key: 'time', filters: { pub: (type) => type === 'mousemove' || type === 'mouseleave' } },
      }),
    },
  };
}

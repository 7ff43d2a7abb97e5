import uPlot from 'uplot';
import type { Palette } from '../shell/theme';
import type { Axis } from './axis';
import type { Look } from './looks';
import type { Drawing } from './plot-options';

type Values = readonly (number | null)[];

export interface Series extends Look {
  readonly name: string;
  /** One for each step or point of the axis. Null is a gap. */
  readonly values: Values;
  /** An interval around the values, which is drawn as a band. */
  readonly low?: Values;
  readonly high?: Values;
  /** In a chart of lines, it is filled down to zero. */
  readonly isFilled?: boolean;
}

export type Shape = 'lines' | 'stack';

const STEPPED = uPlot.paths.stepped!({ align: 1 });
const POINTS_SHOWN_MAX = 70;

/** The rows that uPlot draws. A stack is drawn from its top down, each layer over the sum of those above it. */
export function rowsOf(series: readonly Series[], shape: Shape, axis: Axis): Values[] {
  let below: Values = [];
  const rows =
    shape === 'stack'
      ? series
          .map(({ values }) => (below = values.map((value, at) => (value ?? 0) + (below[at] ?? 0))))
          .reverse()
      : series.flatMap(({ values, low, high }) => (low && high ? [high, low, values] : [values]));
  // The last step needs a value at its end too.
  return axis.kind === 'time' ? rows.map((row) => [...row, row.at(-1) ?? null]) : rows;
}

/** Matches `rowsOf`. */
export function strokesOf(
  series: readonly Series[],
  shape: Shape,
  axis: Axis,
  palette: Palette,
): Pick<Drawing, 'series' | 'bands'> {
  const isTime = axis.kind === 'time';
  const plain = { points: { show: false }, ...(isTime && { paths: STEPPED }) };
  if (shape === 'stack')
    return { series: series.map(({ colour }) => ({ ...plain, width: 0, fill: palette[colour] })).reverse() };
  const drawn: Required<Pick<Drawing, 'series' | 'bands'>> = { series: [], bands: [] };
  for (const { colour, isDashed, isFilled, low, high } of series) {
    const wash = `${palette[colour]}38`;
    if (low && high) {
      const first = drawn.series.push({ ...plain, width: 0 }, { ...plain, width: 0 }) - 1;
      drawn.bands.push({ series: [first, first + 1], fill: wash });
    }
    drawn.series.push({
      ...plain,
      stroke: palette[colour],
      width: isTime ? 1.5 : 2,
      ...(isDashed && { dash: [5 * devicePixelRatio, 4 * devicePixelRatio] }),
      ...(isFilled && { fill: wash }),
      points: { show: !isTime && axis.values.length <= POINTS_SHOWN_MAX, size: 6, fill: palette[colour] },
    });
  }
  return drawn;
}

/** The series that a click at a height means. Without a height, the largest. */
export function seriesAt(
  series: readonly Series[],
  shape: Shape,
  stop: number,
  y?: number,
): Series | undefined {
  const valueOf = ({ values }: Series) => values[stop] ?? 0;
  const held = series.filter((each) => valueOf(each) > 0);
  if (y === undefined) return held.toSorted((a, b) => valueOf(b) - valueOf(a))[0];
  if (shape === 'lines')
    return held.toSorted((a, b) => Math.abs(valueOf(a) - y) - Math.abs(valueOf(b) - y))[0];
  let top = 0;
  return held.find((each) => (top += valueOf(each)) >= y) ?? held.at(-1);
}

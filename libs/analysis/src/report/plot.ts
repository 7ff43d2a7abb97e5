import { SECOND_US } from '@fleet-twin/events';
import { BOTTOM, framed, LEFT, multiplesOf, RIGHT, roundStep, timeStepUs, TOP } from './frame';
import { type Html, markup } from './html';

export interface Axis {
  readonly text: (value: number) => string;
  /** Seconds get ticks at round times, and counts at whole numbers. */
  readonly of?: 'seconds' | 'counts' | undefined;
}

export interface Point {
  readonly x: number;
  /** Infinity is off the scale. */
  readonly y: number;
  /** Its interval. */
  readonly low?: number;
  readonly high?: number;
}

export interface Plot {
  readonly title: string;
  readonly x: Axis & { readonly isLogarithmic?: boolean };
  /** It starts at 0. What is above `highest` is drawn as an arrow at the top. */
  readonly y: Axis & { readonly highest?: number };
  readonly series: readonly {
    readonly name: string;
    readonly colour: string;
    readonly points: readonly Point[];
  }[];
  /** Whether each point is a measurement, to be drawn as a dot. */
  readonly dotted?: boolean;
  readonly marks?: readonly { readonly name: string; readonly x: number }[];
  /** Stretches of the x axis to shade. */
  readonly bands?: readonly { readonly from: number; readonly to: number }[];
  readonly limit?: { readonly name: string; readonly y: number };
}

/** Keeps dots clear of the axis' figures. */
const INSET = 14;

function stepOf({ of }: Axis, length: number, ticksMax?: number): number {
  if (of === 'seconds' && length > 10) return timeStepUs(length * SECOND_US, ticksMax) / SECOND_US;
  return roundStep(of === 'counts' ? Math.max(5, length) : length);
}

function logarithmicTicks(from: number, to: number): number[] {
  const factors = to / from > 1000 ? [1] : [1, 2, 5];
  return multiplesOf(1, Math.floor(Math.log10(from)), Math.log10(to))
    .flatMap((power) => factors.map((factor) => factor * 10 ** power))
    .filter((value) => value >= from && value <= to);
}

/** Lines of one quantity against another. */
export function plot({ title, x: across, y: up, series, dotted, marks = [], bands = [], limit }: Plot): Html {
  const all = series.flatMap(({ points }) => points);
  const [from, to] = [Math.min(...all.map(({ x }) => x)), Math.max(...all.map(({ x }) => x))];
  const tallest = Math.max(
    limit?.y ?? 0,
    ...all.flatMap(({ y, high = y }) => [y, high]).filter(Number.isFinite),
  );
  const highest = Math.min(tallest, up.highest ?? Infinity) || 1;
  const valueStep = stepOf(up, highest, 5);
  const top = Math.ceil(highest / valueStep - 1e-9) * valueStep;
  const scaled = across.isLogarithmic ? Math.log : Number;
  const inset = dotted ? INSET : 0;
  const x = (value: number) =>
    LEFT +
    inset +
    (RIGHT - LEFT - 2 * inset) *
      (from === to ? 0.5 : (scaled(value) - scaled(from)) / (scaled(to) - scaled(from)));
  const y = (value: number) => BOTTOM - ((BOTTOM - TOP) * Math.min(value, top)) / top;
  const ticks =
    from === to
      ? [from]
      : across.isLogarithmic
        ? logarithmicTicks(from, to)
        : multiplesOf(stepOf(across, to - from), from, to);

  const dot = (point: Point) => {
    const name = markup`<title>${across.text(point.x)}: ${point.y === Infinity ? 'never' : up.text(point.y)}</title>`;
    if (point.y > top)
      return markup`<path class="area" d="M${x(point.x)} ${TOP - 5}l6 10h-12z">${name}</path>`;
    const { low = point.y, high = point.y } = point;
    return markup`<path class="line thin" d="M${x(point.x)} ${y(low)}h-4h8h-4V${y(high)}h-4h8"/><circle class="area" cx="${x(point.x)}" cy="${y(point.y)}" r="4">${name}</circle>`;
  };
  const drawing = [
    bands
      .filter((band) => band.to >= from && band.from <= to)
      .map((band) => {
        const [left, right] = [x(Math.max(from, band.from)), x(Math.min(to, band.to))];
        return markup`<rect class="grey band" x="${left}" y="${TOP}" width="${Math.max(2, right - left)}" height="${BOTTOM - TOP}"/>`;
      }),
    limit &&
      markup`<path class="line thin red" d="M${LEFT} ${y(limit.y)}H${RIGHT}"/><text x="${RIGHT}" y="${y(limit.y) - 5}" text-anchor="end">${limit.name}</text>`,
    series
      .map(
        ({ colour, points }) =>
          markup`<g class="${colour}"><path class="line thin" d="${points.map((point, index) => markup`${index === 0 ? 'M' : 'L'}${x(point.x)} ${y(point.y)}`)}"/>${dotted === true && points.map(dot)}</g>`,
      )
      .reverse(),
  ];
  return framed(
    {
      title,
      series,
      across: ticks.map((value) => ({ at: x(value), text: across.text(value) })),
      up: multiplesOf(valueStep, 0, top).map((value) => ({ at: y(value), text: up.text(value) })),
      marks: marks.map((mark) => ({ at: x(mark.x), text: mark.name })),
    },
    drawing,
  );
}

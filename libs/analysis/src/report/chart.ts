import { DAY_US, formatTime, MINUTE_US, parseDuration } from '@fleet-twin/events';
import { whole } from '../wording';
import { type Html, markup } from './html';

export interface Series {
  readonly name: string;
  /** A class of the page's style sheet. */
  readonly colour: string;
  /** One for each step. */
  readonly values: readonly number[];
}

export interface Chart {
  readonly title: string;
  readonly fromUs: number;
  readonly everyUs: number;
  readonly shape: 'stack' | 'lines';
  readonly series: readonly Series[];
  readonly marks: readonly { readonly name: string; readonly atUs: number }[];
  /** Percentages have a fixed top. */
  readonly isShare?: boolean;
}

const [WIDTH, HEIGHT] = [880, 220];
const [LEFT, RIGHT, TOP, BOTTOM] = [58, WIDTH - 24, 24, HEIGHT - 26];
const TIME_TICKS_MAX = 8;
const TICKS_US = '1s 5s 10s 15s 30s 1m 2m 5m 10m 15m 30m 1h 2h 3h 6h 12h 1d 2d 7d 30d 365d 36500d'
  .split(' ')
  .map(parseDuration);
/** Marks nearer than this share a caption. */
const CAPTION_WIDTH = 44;

/** 1, 2 or 5 times a power of ten, such that four or five steps reach the highest value. */
function roundStep(highest: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, highest / 5)));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => 5 * step >= highest)!;
}

function multiplesOf(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, index) => (first + index) * step);
}

function tickText(atUs: number, stepUs: number): string {
  const time = formatTime(atUs);
  if (stepUs >= DAY_US || (atUs % DAY_US === 0 && stepUs >= 60 * MINUTE_US)) return time.slice(0, 10);
  return time.slice(11, stepUs >= MINUTE_US ? 16 : 19);
}

/** A chart over time, as SVG that needs no script. */
export function chart({ title, fromUs, everyUs, shape, series, marks, isShare }: Chart): Html {
  const steps = series[0]!.values.length;
  const toUs = fromUs + steps * everyUs;
  const tops = series.map(({ values }, index) =>
    shape === 'lines'
      ? values
      : values.map((_, at) => series.slice(0, index + 1).reduce((sum, each) => sum + each.values[at]!, 0)),
  );
  const highest = isShare ? 100 : Math.max(1, ...tops.flat());
  const valueStep = isShare ? 25 : roundStep(highest);
  const top = Math.ceil(highest / valueStep - 1e-9) * valueStep;
  const x = (atUs: number) => LEFT + ((RIGHT - LEFT) * (atUs - fromUs)) / (toUs - fromUs);
  const y = (value: number) => BOTTOM - ((BOTTOM - TOP) * value) / top;
  const timeStepUs = TICKS_US.find((stepUs) => (toUs - fromUs) / stepUs <= TIME_TICKS_MAX)!;

  const outline = (values: readonly number[]) =>
    markup`M${LEFT} ${y(values[0]!)}${values.map((value, at) => markup`V${y(value)}H${x(fromUs + (at + 1) * everyUs)}`)}`;
  // The highest of a stack is drawn first, and each lower one over it.
  const paths = series
    .map(({ colour }, index) =>
      shape === 'lines'
        ? markup`<path class="line ${colour}${index < series.length - 1 && ' thin'}" d="${outline(tops[index]!)}"/>`
        : markup`<path class="area ${colour}" d="${outline(tops[index]!)}V${BOTTOM}H${LEFT}Z"/>`,
    )
    .reverse();

  const shown = marks.filter(({ atUs }) => atUs >= fromUs && atUs <= toUs);
  const captions: { names: string[]; x: number }[] = [];
  for (const { name, atUs } of shown) {
    const last = captions.at(-1);
    if (last && x(atUs) - last.x < CAPTION_WIDTH * last.names.length) last.names.push(name);
    else captions.push({ names: [name], x: x(atUs) });
  }

  return markup`<figure>
<figcaption><b>${title}</b>${series.length > 1 && series.map(({ name, colour }) => markup`<span><i class="${colour}"></i>${name}</span>`)}</figcaption>
<div class="wide"><svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}">
${multiplesOf(valueStep, 0, top).map(
  (value) =>
    markup`<path class="grid" d="M${LEFT} ${y(value)}H${RIGHT}"/><text x="${LEFT - 8}" y="${y(value) + 4}" text-anchor="end">${whole(value)}${isShare === true && '%'}</text>`,
)}
${multiplesOf(timeStepUs, fromUs, toUs).map(
  (atUs) =>
    markup`<path class="grid" d="M${x(atUs)} ${BOTTOM}v5"/><text x="${x(atUs)}" y="${BOTTOM + 19}" text-anchor="middle">${tickText(atUs, timeStepUs)}</text>`,
)}
${paths}
${shown.map(({ atUs }) => markup`<path class="mark" d="M${x(atUs)} ${TOP - 6}V${BOTTOM}"/>`)}
${captions.map((each) => markup`<text x="${each.x}" y="${TOP - 11}" text-anchor="middle">${each.names.join(', ')}</text>`)}
</svg></div>
</figure>`;
}

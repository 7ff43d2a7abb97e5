import { parseDuration } from '@fleet-twin/events';
import { type Content, type Html, markup } from './html';

// What every chart has: its size, its axes, its marks and its caption.

const [WIDTH, HEIGHT] = [880, 220];
export const [LEFT, RIGHT, TOP, BOTTOM] = [58, WIDTH - 24, 24, HEIGHT - 26];
/** Marks nearer than this share a caption. */
const CAPTION_WIDTH = 44;

/** Classes of the style sheet, in the order in which series take them. */
export const COLOURS = ['blue', 'red', 'green', 'pink', 'orange', 'sky', 'yellow'];

const TIME_TICKS_MAX = 8;
const TICKS_US = '1s 5s 10s 15s 30s 1m 2m 5m 10m 15m 30m 1h 2h 3h 6h 12h 1d 2d 7d 30d 365d 36500d'
  .split(' ')
  .map(parseDuration);

export function timeStepUs(lengthUs: number, ticksMax = TIME_TICKS_MAX): number {
  return TICKS_US.find((stepUs) => lengthUs / stepUs <= ticksMax)!;
}

/** 1, 2 or 5 times a power of ten, such that four or five steps reach the highest value. */
export function roundStep(highest: number): number {
  const power = 10 ** Math.floor(Math.log10(highest / 5));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => 5 * step >= highest)!;
}

export function multiplesOf(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step - 1e-9);
  return Array.from(
    { length: Math.floor(to / step + 1e-9) - first + 1 },
    (_, index) => (first + index) * step,
  );
}

/** `at` is in the chart's own coordinates. */
export interface Tick {
  readonly at: number;
  readonly text: string;
}

export interface Frame {
  readonly title: string;
  readonly series: readonly { readonly name: string; readonly colour: string }[];
  readonly across: readonly Tick[];
  readonly up: readonly Tick[];
  /** Upright lines, from left to right. */
  readonly marks: readonly Tick[];
}

/** A figure of SVG that needs no script. */
export function framed({ title, series, across, up, marks }: Frame, drawing: Content): Html {
  const captions: { names: string[]; x: number }[] = [];
  for (const { text, at } of marks) {
    const last = captions.at(-1);
    if (last && at - last.x < CAPTION_WIDTH * last.names.length) last.names.push(text);
    else captions.push({ names: [text], x: at });
  }
  return markup`<figure>
<figcaption><b>${title}</b>${series.length > 1 && series.map(({ name, colour }) => markup`<span><i class="${colour}"></i>${name}</span>`)}</figcaption>
<div class="wide"><svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}">
${up.map(({ at, text }) => markup`<path class="grid" d="M${LEFT} ${at}H${RIGHT}"/><text x="${LEFT - 8}" y="${at + 4}" text-anchor="end">${text}</text>`)}
${across.map(({ at, text }) => markup`<path class="grid" d="M${at} ${BOTTOM}v5"/><text x="${at}" y="${BOTTOM + 19}" text-anchor="middle">${text}</text>`)}
${drawing}
${marks.map(({ at }) => markup`<path class="mark" d="M${at} ${TOP - 6}V${BOTTOM}"/>`)}
${captions.map((each) => markup`<text x="${each.x}" y="${TOP - 11}" text-anchor="middle">${each.names.join(', ')}</text>`)}
</svg></div>
</figure>`;
}

import { DAY_US, formatTime, MINUTE_US } from '@fleet-twin/events';
import { whole } from '../wording';
import { BOTTOM, framed, LEFT, multiplesOf, RIGHT, roundStep, timeStepUs, TOP } from './frame';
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

function tickText(atUs: number, stepUs: number): string {
  const time = formatTime(atUs);
  if (stepUs >= DAY_US || (atUs % DAY_US === 0 && stepUs >= 60 * MINUTE_US)) return time.slice(0, 10);
  return time.slice(11, stepUs >= MINUTE_US ? 16 : 19);
}

/** A chart over time. */
export function chart({ title, fromUs, everyUs, shape, series, marks, isShare }: Chart): Html {
  const steps = series[0]!.values.length;
  const toUs = fromUs + steps * everyUs;
  const tops = series.map(({ values }, index) =>
    shape === 'lines'
      ? values
      : values.map((_, at) => series.slice(0, index + 1).reduce((sum, each) => sum + each.values[at]!, 0)),
  );
  const highest = isShare ? 100 : Math.max(1, ...tops.flat());
  const valueStep = isShare ? 25 : roundStep(Math.max(5, highest));
  const top = Math.ceil(highest / valueStep - 1e-9) * valueStep;
  const x = (atUs: number) => LEFT + ((RIGHT - LEFT) * (atUs - fromUs)) / (toUs - fromUs);
  const y = (value: number) => BOTTOM - ((BOTTOM - TOP) * value) / top;
  const stepUs = timeStepUs(toUs - fromUs);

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

  return framed(
    {
      title,
      series,
      across: multiplesOf(stepUs, fromUs, toUs).map((atUs) => ({
        at: x(atUs),
        text: tickText(atUs, stepUs),
      })),
      up: multiplesOf(valueStep, 0, top).map((value) => ({
        at: y(value),
        text: whole(value) + (isShare ? '%' : ''),
      })),
      marks: marks
        .filter(({ atUs }) => atUs >= fromUs && atUs <= toUs)
        .map(({ name, atUs }) => ({ at: x(atUs), text: name })),
    },
    paths,
  );
}

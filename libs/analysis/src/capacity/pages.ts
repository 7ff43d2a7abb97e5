import { type Metric, METRICS, SERVICES } from '@fleet-twin/simulation';
import { figure, htmlDocument, table, warningNotes } from '../report/document';
import { COLOURS } from '../report/frame';
import { type Content, type Html, markup } from '../report/html';
import { type Axis, type Plot, plot } from '../report/plot';
import { roughly, whole } from '../wording';
import {
  type Account,
  comparisonAccount,
  letterOf,
  planAccount,
  shown,
  sweepAccount,
  sweepColumns,
} from './accounts';
import type { Comparison } from './compare';
import type { Plan } from './plan-result';
import { isWide, type Varied } from './range';
import type { Tried } from './series';
import type { Course } from './summary';
import type { Sweep } from './sweep';
import { amount, estimateText, headlinesOf, SERVICE_NAMES } from './wording';

/** A curve is shown up to this many times its limit, as it climbs without end in an overload. */
const LIMITS_SHOWN = 3;

function page(
  account: Account,
  warnings: readonly string[],
  lead: Content,
  charts: Content,
  after?: Content,
): string {
  const { title, headings, rows, marked, notes } = account;
  const cells = rows.map(([first, ...rest], index) => {
    const text = (cell: string | undefined) => (index === marked ? markup`<b>${cell}</b>` : cell);
    return markup`<td>${text(first)}</td>${rest.map((cell) => figure(text(cell)))}`;
  });
  return htmlDocument(
    title,
    markup`<h1>${title}</h1>
${lead}
${warningNotes(warnings)}
${charts}
<h2>The figures</h2>
${table(headings[0]!, headings.slice(1), [], cells)}
<p class="soft">${notes.join(' ')}</p>
${after}`,
  );
}

const leadOf = ({ findings }: Account) => markup`<p class="lead">${findings.join(' ')}</p>`;

function axisOf(metric: Metric): Axis {
  const unit = METRICS[metric];
  return { text: (value) => amount(value, unit), of: unit === 'seconds' ? unit : undefined };
}

/** One metric against the value that was varied. */
function curve(
  vary: Varied,
  points: readonly Tried[],
  metric: Metric,
  rest: Pick<Plot, 'title'> & Partial<Plot>,
): Html {
  const dots = points.flatMap(({ value, metrics }) => {
    const estimate = metrics[metric];
    return estimate
      ? { x: value, y: estimate.mean ?? Infinity, low: estimate.low ?? 0, high: estimate.high ?? 0 }
      : [];
  });
  return plot({
    x: {
      text: (value) => shown(vary, value),
      of: vary.kind === 'integer' ? 'counts' : vary.kind === 'duration' ? 'seconds' : undefined,
      isLogarithmic: isWide({ ...vary, from: points[0]!.value, to: points.at(-1)!.value }),
    },
    y: axisOf(metric),
    series: [{ name: metric, colour: 'blue', points: dots }],
    dotted: true,
    ...rest,
  });
}

/** Runs over time, laid over each other. */
function courseCharts(given: readonly (readonly [name: string, course: Course])[]): Html {
  const runs = given.slice(0, COLOURS.length);
  const over = (
    title: string,
    y: Axis,
    lines: readonly (readonly [string, Course, readonly number[] | undefined])[],
  ) =>
    lines.some(([, , values]) => values?.some((value) => value > 0)) &&
    plot({
      title,
      x: { text: roughly, of: 'seconds' },
      y,
      bands: runs[0]![1].faults.map(({ fromSeconds, toSeconds }) => ({ from: fromSeconds, to: toSeconds })),
      series: lines.map(([name, { fromSeconds, everySeconds }, values = []], index) => ({
        name,
        colour: COLOURS[index]!,
        points: values.map((value, step) => ({ x: fromSeconds + step * everySeconds, y: value })),
      })),
    });
  // Every run begins with its devices booting, which alone is not worth a chart.
  const hasTrouble = runs.some(
    ([, { inTrouble, faults }]) => faults.length > 0 || inTrouble.at(-1)! > 0.01 * Math.max(...inTrouble),
  );
  const perSecond: Axis = { text: (value) => amount(value, 'number') };
  const loads = SERVICES.map((service) => {
    const title = (what: string) => `${SERVICE_NAMES[service]} ${what} a second`;
    const linesOf = (what: 'requests' | 'successes') =>
      runs.map(
        ([name, course]) =>
          [runs.length > 1 ? name : what, course, course.services[service]?.[what]] as const,
      );
    return runs.length === 1
      ? over(title('requests'), perSecond, [...linesOf('successes'), ...linesOf('requests')])
      : (['requests', 'successes'] as const).map((what) => over(title(what), perSecond, linesOf(what)));
  });
  return markup`${
    hasTrouble &&
    over(
      'Devices in trouble',
      { text: whole, of: 'counts' },
      runs.map(([name, course]) => [name, course, course.inTrouble]),
    )
  }
${loads}
<p class="soft">On one seed, by the time since the start of the run, in steps of ${roughly(runs[0]![1].everySeconds)}.${runs[0]![1].faults.length > 0 && ' Faults are shaded.'}${given.length > runs.length && ` Only the first ${runs.length} variants are drawn.`}</p>`;
}

const ARROW_NOTE = markup`<p class="soft">Bars are 95% intervals. A triangle is a value off the scale, or a time that never came.</p>`;

export function planPage(plan: Plan): string {
  const { vary, points, objectives, answer, doubtful, course } = plan;
  const account = planAccount(plan);
  const curves = objectives.map(({ metric, text, limit }) =>
    curve(vary, points, metric, {
      title: `${metric} by ${vary.path}`,
      y: { ...axisOf(metric), highest: LIMITS_SHOWN * limit || Infinity },
      limit: { name: text, y: limit },
      marks: answer === null ? [] : [{ name: `answer: ${shown(vary, answer)}`, x: answer }],
      bands: doubtful ? [doubtful] : [],
    }),
  );
  const chosen = points.find(({ value }) => value === answer);
  const rows =
    chosen &&
    headlinesOf([chosen]).map(
      ({ metric, name }) => markup`<td>${name}</td>${figure(estimateText(chosen, metric))}`,
    );
  const atAnswer =
    rows &&
    course &&
    markup`<h2>At the answer</h2>${table('Metric', [plan.set!], [], rows)}${courseCharts([[plan.set!, course]])}`;
  return page(account, plan.warnings, leadOf(account), [curves, ARROW_NOTE], atAnswer);
}

export function sweepPage(sweep: Sweep): string {
  const { vary, points, tipping } = sweep;
  const account = sweepAccount(sweep);
  const marks = tipping ? [{ name: `tips at ${shown(vary, tipping.fails)}`, x: tipping.fails }] : [];
  const curves = sweepColumns(sweep)
    .toSorted((a, b) => Number(b.metric.startsWith('recovery')) - Number(a.metric.startsWith('recovery')))
    .map(({ metric, name }) => curve(vary, points, metric, { title: `${name}, by ${vary.path}`, marks }));
  const sides =
    tipping &&
    markup`<h2>On each side of the tipping point</h2>${courseCharts((['recovers', 'fails'] as const).map((side) => [`${vary.path} ${shown(vary, tipping[side])}`, tipping.courses[side]]))}`;
  return page(account, sweep.warnings, leadOf(account), [curves, ARROW_NOTE], sides ?? undefined);
}

export function comparisonPage(comparison: Comparison): string {
  const account = comparisonAccount(comparison);
  const lead = account.findings.map((finding) => markup`<p>${finding}</p>`);
  const charts = courseCharts(comparison.variants.map(({ course }, index) => [letterOf(index), course]));
  return page(account, comparison.warnings, lead, undefined, markup`<h2>Over time</h2>${charts}`);
}

import { type Metric, METRICS } from '@fleet-twin/simulation';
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
  shownValue,
  sweepAccount,
  sweepColumns,
} from './accounts';
import type { Comparison } from './compare';
import { coursesOf, type NamedCourse } from './courses';
import { highestShown, spansWidely } from './curves';
import type { Plan } from './plan-result';
import type { Varied } from './range';
import type { Tried } from './series';
import type { Sweep } from './sweep';
import { amount, estimateText, headlinesOf } from './wording';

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
      text: (value) => shownValue(vary, value),
      of: vary.kind === 'integer' ? 'counts' : vary.kind === 'duration' ? 'seconds' : undefined,
      isLogarithmic: spansWidely(vary, points),
    },
    y: axisOf(metric),
    series: [{ name: metric, colour: 'blue', points: dots }],
    dotted: true,
    ...rest,
  });
}

function courseCharts(runs: readonly NamedCourse[]): Html {
  const { charts, faults, note } = coursesOf(runs);
  const plots = charts.map(({ title, isCount, lines }) =>
    plot({
      title,
      x: { text: roughly, of: 'seconds' },
      y: isCount ? { text: whole, of: 'counts' } : { text: (value) => amount(value, 'number') },
      bands: faults.map(({ fromSeconds, toSeconds }) => ({ from: fromSeconds, to: toSeconds })),
      series: lines.map(({ name, fromSeconds, everySeconds, values }, index) => ({
        name,
        colour: COLOURS[index]!,
        points: values.map((value, step) => ({ x: fromSeconds + step * everySeconds, y: value })),
      })),
    }),
  );
  return markup`${plots}
<p class="soft">${note}</p>`;
}

const ARROW_NOTE = markup`<p class="soft">Bars are 95% intervals. A triangle is a value off the scale, or a time that never came.</p>`;

export function planPage(plan: Plan): string {
  const { vary, points, objectives, answer, doubtful, course } = plan;
  const account = planAccount(plan);
  const curves = objectives.map(({ metric, text, limit }) =>
    curve(vary, points, metric, {
      title: `${metric} by ${vary.path}`,
      y: { ...axisOf(metric), highest: highestShown(limit) },
      limit: { name: text, y: limit },
      marks: answer === null ? [] : [{ name: `answer: ${shownValue(vary, answer)}`, x: answer }],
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
  const marks = tipping ? [{ name: `tips at ${shownValue(vary, tipping.fails)}`, x: tipping.fails }] : [];
  const curves = sweepColumns(sweep)
    .toSorted((a, b) => Number(b.metric.startsWith('recovery')) - Number(a.metric.startsWith('recovery')))
    .map(({ metric, name }) => curve(vary, points, metric, { title: `${name}, by ${vary.path}`, marks }));
  const sides =
    tipping &&
    markup`<h2>On each side of the tipping point</h2>${courseCharts((['recovers', 'fails'] as const).map((side) => [`${vary.path} ${shownValue(vary, tipping[side])}`, tipping.courses[side]]))}`;
  return page(account, sweep.warnings, leadOf(account), [curves, ARROW_NOTE], sides ?? undefined);
}

export function comparisonPage(comparison: Comparison): string {
  const account = comparisonAccount(comparison);
  const lead = account.findings.map((finding) => markup`<p>${finding}</p>`);
  const charts = courseCharts(comparison.variants.map(({ course }, index) => [letterOf(index), course]));
  return page(account, comparison.warnings, lead, undefined, markup`<h2>Over time</h2>${charts}`);
}

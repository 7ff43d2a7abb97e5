import type { Metric } from '@fleet-twin/simulation';
import { whole } from '../wording';
import type { Comparison } from './compare';
import type { Plan } from './plan-result';
import type { Varied } from './range';
import type { Summary } from './summary';
import type { Sweep } from './sweep';
import { valueText } from './values';
import { allows, collapsesByChance } from './verdicts';
import { amount, directionOf, estimateText, headlinesOf, recoveredText } from './wording';

/** The result of a study in words and as a table, for the terminal and for a page. */
export interface Account {
  readonly title: string;
  readonly findings: readonly string[];
  readonly headings: readonly string[];
  readonly rows: readonly (readonly string[])[];
  /** The index of a row that stands out. */
  readonly marked?: number;
  readonly notes: readonly string[];
}

export function shownValue(varied: Pick<Varied, 'kind'>, value: number): string {
  return varied.kind === 'integer' ? whole(value) : valueText(varied, value);
}

function method(trials: number, summaries: readonly Summary[]): string {
  const warmUps = [...new Set(summaries.map(({ warmUpSeconds }) => warmUpSeconds))];
  const warmUp = `${warmUps.length > 1 ? 'up to ' : ''}${amount(Math.max(...warmUps), 'seconds')}`;
  return `Means over the seeds, ± their 95% intervals, from ${whole(trials)} trials after a warm-up of ${warmUp}.`;
}

/** If the fleet collapses at the next cheaper value, it may at the answer too, on other seeds. */
function nearCollapse({ answer, vary, cheapest, points, objectives }: Plan): string[] {
  const at = points.findIndex(({ value }) => value === answer);
  const next = points[cheapest === 'lowest' ? at - 1 : at + 1];
  if (!next) return [];
  const lost = objectives.find((each) => {
    const estimate = next.metrics[each.metric]!;
    return (
      collapsesByChance(each, estimate, next.seeds) ||
      (estimate.never > 0 && each.metric.startsWith('recovery'))
    );
  });
  if (!lost) return [];
  const { seeds } = points[at]!;
  return [
    `At ${shownValue(vary, next.value)}, ${lost.metric} is ${estimateText(next, lost.metric)}.`,
    `The answer escaped that on ${seeds} seeds, which only shows its chance to be under ${amount(1 - 0.05 ** (1 / seeds), 'share', 2)}. Leave a margin, or give more --seeds.`,
  ];
}

function answerOf(plan: Plan): string[] {
  const { answer, vary, cheapest, points, objectives, doubtful, safe } = plan;
  const text = (value: number) => shownValue(vary, value);
  const all = objectives.length === 1 ? 'the objective' : 'every objective';
  const [cheapEnd, dearEnd] = cheapest === 'lowest' ? [vary.from, vary.to] : [vary.to, vary.from];
  const firmer = 'More --seeds or a longer --duration would narrow the intervals.';
  if (answer === null) {
    const dearest = points.find(({ value }) => value === dearEnd)!;
    const missed = objectives.filter((each) => !allows(each, dearest.metrics[each.metric]!.mean));
    return [
      `No value that was tried from ${text(vary.from)} to ${text(vary.to)} meets ${all}.`,
      `At ${text(dearEnd)}, ${missed.map(({ metric }) => `${metric} is ${estimateText(dearest, metric)}`).join(' and ')}.`,
      ...(points.some(({ verdict, seeds }) => verdict === 'unclear' && seeds > 2)
        ? [`Some miss by less than their intervals. ${firmer}`]
        : []),
    ];
  }
  const sentences = [`${text(answer)} is the ${cheapest} value of ${vary.path} that meets ${all}.`];
  if (answer === cheapEnd && vary.from < vary.to)
    sentences.push(
      `That is the end of the range, so a ${cheapest === 'lowest' ? 'lower' : 'higher'} value may do too.`,
    );
  sentences.push(...nearCollapse(plan));
  if (!doubtful) return sentences;
  const { from, to } = doubtful;
  const isPair = vary.kind === 'integer' && to === from + 1;
  return [
    ...sentences,
    from === to
      ? 'Its interval reaches past a limit.'
      : isPair
        ? `${text(from)} and ${text(to)} cannot be told apart.`
        : `The values from ${text(from)} to ${text(to)} cannot be told apart by their verdicts: the true answer may be any of them.`,
    safe === null ? 'No value was shown to be beyond doubt.' : `${text(safe)} is beyond doubt.`,
    firmer,
  ];
}

export function planAccount(plan: Plan): Account {
  const { points, objectives, vary, answer } = plan;
  return {
    title: `Plan for ${plan.scenario}`,
    findings: answerOf(plan),
    headings: [vary.path, ...objectives.map(({ text }) => text), 'Seeds', 'Verdict'],
    rows: points.map((point) => [
      shownValue(vary, point.value),
      ...objectives.map(({ metric }) => estimateText(point, metric)),
      String(point.seeds),
      point.verdict,
    ]),
    marked: points.findIndex(({ value }) => value === answer),
    notes: [method(plan.trials, points)],
  };
}

function tippingOf({ tipping, points, vary }: Sweep): string[] {
  const faulted = points.filter(({ recovery }) => recovery);
  const text = (value: number) => shownValue(vary, value);
  const range = `${vary.path} from ${text((faulted[0] ?? points[0]!).value)} to ${text((faulted.at(-1) ?? points.at(-1)!).value)}`;
  const slow = (summaries: readonly Summary[]) =>
    summaries.every(({ recovery }) => recovery!.stuck + recovery!.unhealthy === 0)
      ? [
          'Where it had not, it was still recovering when the run ended. A longer --duration would show whether it does.',
        ]
      : [];
  if (faulted.length === 0)
    return ['No harmful fault ends within the run, so there is no recovery to judge.'];
  if (!tipping) {
    return faulted.every(({ recovery, seeds }) => recovery!.recovered === seeds)
      ? [`The fleet recovers at every value of ${range} that was tried.`]
      : [`At no value of ${range} that was tried does the fleet recover on every seed.`, ...slow(faulted)];
  }
  const { recovers, fails } = tipping;
  const beyond = (fails > recovers ? faulted : faulted.toReversed()).filter(
    ({ value }) => (value - fails) * (fails - recovers) >= 0,
  );
  const { seeds, recovery } = beyond[0]!;
  const always = beyond.find((point) => point.recovery!.recovered === 0);
  return [
    `The fleet stops recovering between ${vary.path} ${text(recovers)} and ${text(fails)}.`,
    `It recovers on all ${seeds} seeds at ${text(recovers)}, and on ${recovery!.recovered || 'none'} at ${text(fails)}${always && always.value !== fails ? `; at ${text(always.value)} on none` : ''}.`,
    ...slow([beyond[0]!]),
  ];
}

/** A sweep has a row for each value, and so room for few columns. */
export function sweepColumns({ points }: Sweep): { metric: Metric; name: string }[] {
  return headlinesOf(points).filter(
    ({ metric }) =>
      /peak|failures|recovery\.p99/.test(metric) ||
      (!points.some(({ recovery }) => recovery) && metric.includes('latency')),
  );
}

export function sweepAccount(sweep: Sweep): Account {
  const { points, vary, tipping } = sweep;
  const columns = sweepColumns(sweep);
  const hasRecovery = points.some(({ recovery }) => recovery);
  return {
    title: `Sweep of ${sweep.scenario}`,
    findings: tippingOf(sweep),
    headings: [vary.path, ...columns.map(({ metric }) => metric), ...(hasRecovery ? ['Recovers'] : [])],
    rows: points.map((point) => [
      shownValue(vary, point.value),
      ...columns.map(({ metric }) => estimateText(point, metric)),
      ...(hasRecovery ? [recoveredText(point)] : []),
    ]),
    marked: points.findIndex(({ value }) => value === tipping?.fails),
    notes: [method(sweep.trials, points)],
  };
}

export const letterOf = (index: number) => String.fromCharCode('A'.charCodeAt(0) + index);
const ARROWS = { higher: ' ↑', lower: ' ↓' };

export function comparisonAccount({ variants, trials }: Comparison): Account {
  const rows = headlinesOf(variants).map(({ metric, name }) => [
    name,
    ...variants.map((variant) => {
      const direction = directionOf(variant.differences[metric]);
      return estimateText(variant, metric) + (direction ? ARROWS[direction] : '');
    }),
  ]);
  const findings = variants.map(({ name, recovery, seeds }, index) => {
    const lost = recovery ? seeds - recovery.recovered : 0;
    const how = recovery?.stuck
      ? 'does not recover'
      : recovery?.unhealthy
        ? 'is in trouble before any fault too'
        : 'is still recovering when the run ends';
    return `${letterOf(index)}: ${name}${lost > 0 ? `. The fleet ${how}${lost < seeds ? `, on ${lost} of ${seeds} seeds` : ''}.` : ''}`;
  });
  return {
    title: `Comparison of ${[...new Set(variants.map(({ scenario }) => scenario))].join(', ')}`,
    findings,
    headings: ['', ...variants.map((_, index) => letterOf(index))],
    rows: variants.some(({ recovery }) => recovery)
      ? [...rows, ['Recovers', ...variants.map(recoveredText)]]
      : rows,
    notes: [
      method(trials, variants),
      '↑ and ↓ mark what is higher or lower than in A, seed by seed, by more than chance.',
    ],
  };
}

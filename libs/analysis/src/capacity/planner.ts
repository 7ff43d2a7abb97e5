import { InputError, quote } from '@fleet-twin/events';
import { SERVICES } from '@fleet-twin/simulation';
import { sum } from '../statistics';
import type { Objective } from './objective';
import type { Cheapest, Plan } from './plan-result';
import { changeTo, gridOn } from './range';
import { type Candidates, type Effort, type Look, scout, settle } from './search';
import type { Series, Tried } from './series';
import type { Study } from './study';
import { serviceOf } from './summary';
import { amount } from './wording';
import { allows, collapsesByChance, isUpperLimit, verdictOn } from './verdicts';

const GLANCE_SEEDS = 2;
const GRID_VALUES = 7;
/** A plan whose answer fails this often has probably forgotten to ask about that. */
const FAILURES_NOTABLE = 0.01;

const CAPACITY = /^cloud\.\w+\.(workers|rate|queue)$/;
const LOAD = /(^|\.)devices$|^faults\b.*\.(for|share|slowdown|errors|loss)$|\.service(\.\w+)?$|\.loss$/;

/** Looks through a range for the cheapest value that meets some objectives. */
export class Planner {
  private cheapest: Cheapest | undefined;
  /** Whether a dearer value can only do better, so that halving the range cannot miss the answer. */
  private readonly isMonotone: boolean;

  constructor(
    private readonly study: Study,
    private readonly series: Series,
    private readonly objectives: readonly Objective[],
    chosen: Cheapest | undefined,
  ) {
    const { path } = series.varied;
    const usual = CAPACITY.test(path) ? 'lowest' : LOAD.test(path) ? 'highest' : undefined;
    this.cheapest = chosen ?? usual;
    // More capacity in one service passes more load to the next, and a longer queue makes longer waits.
    const isEased = (objective: Objective) => {
      const service = serviceOf(objective.metric);
      return (
        path.endsWith('devices') ||
        (/(workers|rate)$/.test(path) && (!service || path.startsWith(`cloud.${service}.`)))
      );
    };
    this.isMonotone =
      usual !== undefined &&
      this.cheapest === usual &&
      objectives.every((each) => isUpperLimit(each) && isEased(each));
  }

  get trialsExpected(): number {
    const glances = Math.log2(this.series.ladder.length) + (this.isMonotone ? 0 : GRID_VALUES / 2);
    return Math.ceil(GLANCE_SEEDS * glances) + 3 * this.study.seeds;
  }

  async plan(scenario: string, warnings: readonly string[]): Promise<Plan> {
    const { series, objectives } = this;
    const bracket = this.isMonotone ? ([-1, series.ladder.length] as const) : await this.survey();
    const cheapest = this.cheapest ?? 'lowest';
    const values = cheapest === 'lowest' ? series.ladder : series.ladder.toReversed();
    const candidates: Candidates = {
      count: values.length,
      width: Math.floor(this.study.laboratory.threads / GLANCE_SEEDS),
      look: (index, effort) => this.look(values[index]!, effort),
      prepare: (index) => series.prepare(values[index]!, GLANCE_SEEDS),
    };
    const found = bracket && (await settle(candidates, await scout(candidates, ...bracket)));
    const valueAt = (index: number | undefined) => (index === undefined ? null : values[index]!);
    const answer = valueAt(found?.answer);
    const doubts =
      found && found.doubtFrom !== (found.safe ?? values.length)
        ? values.slice(found.doubtFrom, found.safe === undefined ? undefined : found.safe + 1)
        : [];
    const points = series.all().map((point) => ({ ...point, ...this.judge(point) }));
    // Beside a value that fails by chance, the answer may too, and no interval of a mean shows that.
    const cheaper =
      answer === null ? undefined : points.find(({ value }) => value === values[found!.answer! - 1]);
    const isChancy = objectives.some(
      (each) => cheaper && collapsesByChance(each, cheaper.metrics[each.metric]!, cheaper.seeds),
    );
    const shown = points.find(({ value }) => value === (answer ?? values.at(-1)))!;
    return {
      answer,
      set: answer === null ? null : changeTo(series.varied, answer),
      certain: doubts.length === 0 && !isChancy,
      safe: isChancy ? null : valueAt(found?.safe),
      doubtful: doubts.length === 0 ? null : { from: Math.min(...doubts), to: Math.max(...doubts) },
      scenario,
      vary: series.varied,
      cheapest,
      objectives: [...objectives],
      seeds: this.study.seedList(Math.max(...points.map(({ seeds }) => seeds))),
      trials: sum(points.map(({ seeds }) => seeds)),
      points,
      course: answer === null ? undefined : series.courseAt(answer),
      warnings: [
        ...new Set([
          ...warnings,
          ...series.doubtsAt(shown.value),
          ...(answer === null ? [] : this.overlooked(shown)),
        ]),
      ],
    };
  }

  /** Glances across the range. Returns indexes, from the cheap end, of a value that fails and the next that holds. */
  private async survey(): Promise<readonly [number, number] | undefined> {
    const { ladder, varied } = this.series;
    const grid = gridOn(ladder, varied, GRID_VALUES);
    let looks = await Promise.all(grid.map((index) => this.look(ladder[index]!, 'glance')));
    if (!looks.some(({ holds }) => holds))
      looks = await Promise.all(
        grid.map((index, at) =>
          this.look(ladder[index]!, looks[at]!.verdict === 'missed' ? 'glance' : 'full'),
        ),
      );
    // Nothing is known of the field, so the end that fails is taken to be the cheap one.
    this.cheapest ??= looks[0]!.holds && !looks.at(-1)!.holds ? 'highest' : 'lowest';
    const steps = grid.map((index, at) => ({ index, holds: looks[at]!.holds }));
    const ordered =
      this.cheapest === 'lowest'
        ? steps
        : steps.map(({ index, holds }) => ({ index: ladder.length - 1 - index, holds })).reverse();
    const first = ordered.findIndex(({ holds }) => holds);
    return first < 0 ? undefined : [ordered[first - 1]?.index ?? -1, ordered[first]!.index];
  }

  private async look(value: number, effort: Effort): Promise<Look> {
    const { seeds } = this.study;
    const point = await this.series.at(
      value,
      { glance: GLANCE_SEEDS, full: seeds, double: 2 * seeds }[effort],
    );
    const { verdict } = this.judge(point);
    return {
      verdict,
      holds: this.objectives.every((each) => allows(each, point.metrics[each.metric]!.mean)),
    };
  }

  private judge({ metrics, value }: Tried): Pick<Plan['points'][number], 'verdict' | 'verdicts'> {
    const verdicts = this.objectives.map((objective) => {
      const estimate = metrics[objective.metric];
      if (estimate) return verdictOn(objective, estimate);
      const service = serviceOf(objective.metric);
      const why = service
        ? `no device uses the ${service} service after the warm-up`
        : 'no fault hits a device, or one that outlasts the run hides the recovery';
      const where = `at ${changeTo(this.series.varied, value)} ${why}`;
      throw new InputError(`slo: ${quote(objective.text)} cannot be measured, as ${where}.`);
    });
    return {
      verdicts,
      verdict: verdicts.includes('missed') ? 'missed' : verdicts.includes('unclear') ? 'unclear' : 'met',
    };
  }

  /** What is wrong at the answer, though no objective asks about it. */
  private overlooked({ metrics, recovery, seeds }: Tried): string[] {
    const asks = (prefix: string) => this.objectives.some(({ metric }) => metric.startsWith(prefix));
    // Whoever asks for a recovery expects requests to fail until then.
    const failing = (asks('recovery') ? [] : SERVICES).flatMap((service) => {
      const share = metrics[`${service}.failures`]?.mean ?? 0;
      if (share < FAILURES_NOTABLE || asks(`${service}.failures`)) return [];
      return `At the answer, ${amount(share, 'share')} of ${service} requests fail, and no objective limits ${service}.failures.`;
    });
    const lost = recovery && !asks('recovery') ? seeds - recovery.recovered : 0;
    return lost === 0
      ? failing
      : [
          ...failing,
          `At the answer, the fleet does not recover on ${lost} of ${seeds} seeds, and no objective limits recovery.p99.`,
        ];
  }
}

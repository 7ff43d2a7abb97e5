import { formatDuration, InputError, quote, readChoice, SECOND_US, within } from '@fleet-twin/events';
import type { ScenarioSource } from '@fleet-twin/simulation';
import type { Laboratory } from './laboratory';
import { type Objective, readObjective } from './objective';
import { Cheapest, type Plan } from './plan-result';
import { Planner } from './planner';
import { Series } from './series';
import { type Prepared, Study, type StudyOptions, type Variant } from './study';
import { serviceOf } from './summary';

export interface PlanRequest extends StudyOptions {
  readonly source: ScenarioSource;
  /** PATH=LO..HI. */
  readonly vary: string;
  readonly slo: readonly string[];
  readonly cheapest?: string | undefined;
}

const OBJECTIVES_MAX = 32;

export async function preparePlan(request: PlanRequest, laboratory: Laboratory): Promise<Prepared<Plan>> {
  const { source, slo, cheapest: given } = request;
  if (slo.length === 0 || slo.length > OBJECTIVES_MAX)
    throw new InputError(
      `slo: give from 1 to ${OBJECTIVES_MAX} objectives, such as 'config.latency.p99<2s'.`,
    );
  const objectives = slo.map(readObjective);
  const chosen =
    given === undefined ? undefined : within('cheapest', () => readChoice(given, Cheapest.options));
  const study = new Study(laboratory, 'plan', request);
  const series = await Series.of(study, source, request.vary);
  const warnings = series.ends.flatMap((variant) =>
    objectives.flatMap((each) => checkMeasurable(each, variant)),
  );
  const planner = new Planner(study, series, objectives, chosen);
  study.expect(planner.trialsExpected, series.eventsMax);
  return (watch) => study.conduct(watch, () => planner.plan(source.file, warnings));
}

/** Returns any warning. */
export function checkMeasurable({ metric, text, limit }: Objective, { outline }: Variant): string[] {
  if (serviceOf(metric) === 'gateway' && !outline.hasGateway)
    throw new InputError(`slo: ${quote(text)} needs a gateway. Add cloud.gateway to the scenario.`);
  if (serviceOf(metric)) return [];
  const endsUs = outline.faults.map(({ endUs }) => endUs).filter((endUs) => endUs < outline.durationUs);
  if (endsUs.length === 0)
    throw new InputError(
      `slo: ${quote(text)} needs a harmful fault that ends within the run of ${formatDuration(outline.durationUs)}.`,
    );
  const leftUs = outline.durationUs - Math.max(...endsUs);
  if (leftUs >= limit * SECOND_US) return [];
  return [
    `The run ends ${formatDuration(leftUs)} after its last fault, so a slower recovery misses ${text} too. Lengthen the duration.`,
  ];
}

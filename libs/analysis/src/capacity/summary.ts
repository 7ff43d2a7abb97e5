import { formatDuration, SECOND_US } from '@fleet-twin/events';
import {
  type Metric,
  METRICS,
  RECOVERY_OUTCOMES,
  type Service,
  SERVICES,
  type TrialResult,
  USUAL_SHARE_MAX,
} from '@fleet-twin/simulation';
import { z } from 'zod';
import { sum } from '../statistics';
import { whole } from '../wording';
import { Estimate, estimateOf } from './estimate';
import { MetricName } from './objective';
import type { Variant } from './study';

export const Estimates = z.partialRecord(MetricName, Estimate);

export const Summary = z.object({
  seeds: z.int().describe('How many it was tried on'),
  digests: z.array(z.string()).describe('Of the events on each seed, as a simulation gives them'),
  warmUpSeconds: z.number(),
  metrics: Estimates.describe('Times are in seconds, shares from 0 to 1, and loads per second'),
  recovery: z
    .record(z.enum(RECOVERY_OUTCOMES), z.int())
    .optional()
    .describe('On how many seeds the fleet ended in each way, if a fault ended within the run'),
});
export type Summary = z.infer<typeof Summary>;

const series = z.array(z.number());

export const Course = z.object({
  fromSeconds: z.number().describe('The start of the first step. Times count from the start of the run'),
  everySeconds: z.number(),
  faults: z.array(z.object({ fromSeconds: z.number(), toSeconds: z.number() })),
  inTrouble: series.describe('The most devices that were in trouble at once, in each step'),
  services: z
    .partialRecord(z.enum(SERVICES), z.object({ requests: series, successes: series }))
    .describe('Per second'),
});
export type Course = z.infer<typeof Course>;

/** What is never seen in n tries has, at 95%, a chance below this many in n. */
const RULE_OF_THREE = 3;

export function serviceOf(metric: Metric): Service | undefined {
  return SERVICES.find((service) => metric.startsWith(`${service}.`));
}

/** The metrics that all of some results have. */
export function metricsIn(results: readonly TrialResult[]): Metric[] {
  return (Object.keys(METRICS) as Metric[]).filter((metric) =>
    results.every(({ metrics }) => metric in metrics),
  );
}

function estimate(metric: Metric, results: readonly TrialResult[]): Estimate {
  const isShare = METRICS[metric] === 'share';
  const values = results.map(({ metrics }) => metrics[metric]!);
  const found = estimateOf(values, 0, isShare ? 1 : Infinity);
  if (!isShare || found.mean !== 0) return found;
  const tries = sum(results.map(({ requests }) => requests[serviceOf(metric)!]!));
  return { ...found, high: Math.min(1, RULE_OF_THREE / tries) };
}

export function summarise({ warmUpUs }: Variant, results: readonly TrialResult[]): Summary {
  const ended = (outcome: string) => results.filter(({ recovery }) => recovery?.outcome === outcome).length;
  return {
    seeds: results.length,
    digests: results.map(({ digest }) => digest),
    warmUpSeconds: warmUpUs / SECOND_US,
    metrics: Object.fromEntries(metricsIn(results).map((metric) => [metric, estimate(metric, results)])),
    recovery: results.every(({ recovery }) => recovery)
      ? (Object.fromEntries(
          RECOVERY_OUTCOMES.map((outcome) => [outcome, ended(outcome)]),
        ) as Summary['recovery'])
      : undefined,
  };
}

export function courseOf({ outline }: Variant, { course }: TrialResult): Course {
  const rounded = (values: readonly number[]) => values.map((value) => Number(value.toPrecision(5)));
  return {
    fromSeconds: course.fromUs / SECOND_US,
    everySeconds: course.everyUs / SECOND_US,
    faults: outline.faults.map(({ startUs, endUs }) => ({
      fromSeconds: startUs / SECOND_US,
      toSeconds: endUs / SECOND_US,
    })),
    inTrouble: [...course.inTrouble],
    services: Object.fromEntries(
      Object.entries(course.services).map(([service, { requests, successes }]) => [
        service,
        { requests: rounded(requests), successes: rounded(successes) },
      ]),
    ),
  };
}

/** Why a variant's figures may not mean what they seem to. */
export function doubtsAbout({ outline, warmUpUs }: Variant, results: readonly TrialResult[]): string[] {
  const unsettled = Math.max(...results.map((result) => result.unsettled));
  const findings = [...new Set(results.flatMap((result) => result.findings))];
  const warmUp = formatDuration(warmUpUs);
  return [
    unsettled > USUAL_SHARE_MAX * outline.devices &&
      `${whole(unsettled)} of ${whole(outline.devices)} devices were in trouble as the warm-up of ${warmUp} ended. If that is only because all boot at once, give the scenario a rampUp, or more time before its first fault.`,
    warmUpUs > (outline.faults[0]?.startUs ?? Infinity) &&
      `The first fault starts within the warm-up of ${warmUp}, which is not measured.`,
    outline.faults.some(({ endUs }) => endUs >= outline.durationUs) &&
      `A fault lasts to the end of the run of ${formatDuration(outline.durationUs)}, so what would follow it is not measured.`,
    findings.length > 0 &&
      `The firmware makes mistakes: ${findings.join(', ')}. fleet-twin simulate shows them.`,
  ].filter((doubt) => doubt !== false);
}

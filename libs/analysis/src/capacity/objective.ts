import { InputError, parseDuration, quote, SECOND_US, suggest, within } from '@fleet-twin/events';
import {
  type Metric,
  METRICS,
  METRICS_IN_WORDS,
  readRate,
  readShare,
  type Unit,
} from '@fleet-twin/simulation';
import { z } from 'zod';
import { amount } from './wording';

const METRIC_NAMES = Object.keys(METRICS) as Metric[];
export const MetricName = z.enum(METRIC_NAMES);

export const Objective = z.object({
  text: z.string(),
  metric: MetricName,
  relation: z.enum(['<', '<=', '>', '>=']),
  limit: z.number().describe('In the unit of the metric'),
});
export type Objective = z.infer<typeof Objective>;

export const Verdict = z
  .enum(['met', 'unclear', 'missed'])
  .describe('It is unclear while the 95% interval lies on both sides of the limit');
export type Verdict = z.infer<typeof Verdict>;

function readNumber(text: string): number {
  if (/^\d[\d_]*(\.\d+)?(e[+-]?\d+)?$|^\.\d+$/i.test(text)) return Number(text.replaceAll('_', ''));
  throw new InputError(`${quote(text)} is not a number from 0 up.`);
}

export const READERS: Record<Unit, (text: string) => number> = {
  seconds: (text) => parseDuration(text) / SECOND_US,
  share: readShare,
  rate: readRate,
  number: readNumber,
};

function readMetric(given: string): Metric {
  const name = given.toLowerCase().replace('utilization', 'utilisation');
  const metric = METRIC_NAMES.find((each) => each === name);
  if (metric) return metric;
  const hint = suggest(name, METRIC_NAMES);
  throw new InputError(
    `${quote(given)} is not a metric. ${hint.startsWith('Did') ? `${hint} ` : ''}The metrics are: ${METRICS_IN_WORDS}.`,
  );
}

/** Reads `config.latency.p99<2s`. */
export function readObjective(given: string): Objective {
  return within('slo', () => {
    const [, name, relation, bound] =
      /^([^<>=]+)([<>]=?)([^<>=]+)$/.exec(given)?.map((part) => part.trim()) ?? [];
    if (!name || !bound)
      throw new InputError(
        `${quote(given)} is not an objective. Write it like 'config.latency.p99<2s', in quotes.`,
      );
    const metric = readMetric(name);
    const limit = within(metric, () => READERS[METRICS[metric]](bound));
    // A bare 0.1 is 10%, which is best seen written out.
    const isBareShare = METRICS[metric] === 'share' && !bound.endsWith('%');
    const text = `${metric}${relation}${isBareShare ? amount(limit, 'share', 6) : bound}`;
    if (relation === '<' && limit === 0)
      throw new InputError(`${quote(text)} can never be met. Write <=0 or a limit above 0.`);
    return { text, metric, relation: relation as Objective['relation'], limit };
  });
}

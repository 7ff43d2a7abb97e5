import { type Metric, METRICS, type RunReport, SERVICES, type Unit } from '@fleet-twin/simulation';
import { roughly, secondsBetween, whole } from '../wording';
import type { Estimate } from './estimate';
import type { Summary } from './summary';

// How the figures of trials are put in words, the same in the terminal and in a report.

function significant(value: number, digits: number): string {
  return value >= 10 ** digits
    ? whole(value)
    : value.toLocaleString('en-US', { maximumSignificantDigits: digits });
}

export function amount(value: number, unit: Unit, digits = 3): string {
  if (unit === 'share') return `${significant(100 * value, digits)}%`;
  if (unit !== 'seconds') return `${significant(value, digits)}${unit === 'rate' ? '/s' : ''}`;
  if (value >= 60) return roughly(value);
  return value >= 1 || value === 0
    ? `${significant(value, digits)}s`
    : `${significant(1000 * value, digits)}ms`;
}

/** A mean with the reach of its interval. */
export function estimateText({ metrics, seeds }: Summary, metric: Metric): string {
  const estimate = metrics[metric];
  const unit = METRICS[metric];
  if (!estimate) return '-';
  const { mean, low, high, never } = estimate;
  if (mean === null)
    return `${unit === 'number' ? 'no success' : 'never'}${never < seeds ? ` on ${never} of ${seeds}` : ''}`;
  const reach = Math.max(high! - mean, mean - low!);
  if (mean === 0 && reach > 0) return `under ${amount(reach, unit, 1)}`;
  return `${amount(mean, unit)}${reach > 1e-9 * mean ? ` ± ${amount(reach, unit, 2)}` : ''}`;
}

/** Whether a difference is more than chance, and which way. */
export function directionOf(difference: Estimate | undefined): 'higher' | 'lower' | undefined {
  if (!difference) return undefined;
  return difference.low! > 0 ? 'higher' : difference.high! < 0 ? 'lower' : undefined;
}

/** A difference with its sign and the reach of its interval. Nothing if it may be chance. */
export function differenceText(difference: Estimate | undefined, metric: Metric): string | undefined {
  const direction = directionOf(difference);
  if (!direction) return undefined;
  const { mean, high } = difference as { mean: number; high: number };
  const [size, reach, unit] = [Math.abs(mean), high - mean, METRICS[metric]];
  return `${direction === 'higher' ? '+' : '−'}${amount(size, unit)}${reach > 1e-9 * size ? ` ± ${amount(reach, unit, 2)}` : ''}`;
}

export function recoveredText({ recovery, seeds }: Summary): string {
  if (!recovery) return '-';
  const { recovered, recovering } = recovery;
  if (recovered === seeds) return 'yes';
  return recovered > 0 ? `on ${recovered} of ${seeds}` : recovering < seeds ? 'no' : 'not yet';
}

export const SERVICE_NAMES = { gateway: 'Gateway', config: 'Config', http: 'HTTP' };

const HEADLINES = {
  'load.peak': 'peak load',
  retries: 'retries per success',
  failures: 'failures',
  rejected: 'turned away',
  'latency.p99': 'latency p99',
  utilisation: 'utilisation',
} as const;

/** The metrics that are shown side by side, of those that any of the summaries has. */
export function headlinesOf(summaries: readonly Summary[]): { metric: Metric; name: string }[] {
  return [
    ...SERVICES.flatMap((service) =>
      Object.entries(HEADLINES).map(([key, name]) => ({
        metric: `${service}.${key}` as Metric,
        name: `${SERVICE_NAMES[service]} ${name}`,
      })),
    ),
    ...([50, 90, 99] as const).map((share) => ({
      metric: `recovery.p${share}` as const,
      name: `Time until ${share}% are back`,
    })),
  ].filter(({ metric }) =>
    summaries.some(
      ({ metrics }) => metrics[metric] && (metrics[metric].mean !== 0 || !metric.endsWith('rejected')),
    ),
  );
}

/** Nothing if the fleet recovered, or had nothing to recover from. */
export function failureToRecover({ recovery, end }: Pick<RunReport, 'recovery' | 'end'>): string[] {
  if (!recovery || recovery.outcome === 'recovered') return [];
  const { outcome, devicesLeft, devicesBefore, peakDevices, faultEnd } = recovery;
  const left = `${roughly(secondsBetween(faultEnd, end))} after the fault ended, ${whole(devicesLeft)} ${devicesLeft === 1 ? 'device was' : 'devices were'} still in trouble`;
  return [
    {
      stuck: `The fleet did not recover: ${left}, and their number was not falling.`,
      recovering: `The fleet had not recovered when the run ended: ${left}, of ${whole(peakDevices)} at worst. A longer run would show whether it does.`,
      unhealthy: `The fleet did not recover, nor was it well before: ${left}, and up to ${whole(devicesBefore)} were before any fault.`,
    }[outcome],
  ];
}

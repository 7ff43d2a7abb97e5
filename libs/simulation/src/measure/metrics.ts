// The one list of what a trial measures. Objectives, results and the docs all go by these names.

export const SERVICES = ['gateway', 'config', 'http'] as const;
export type Service = (typeof SERVICES)[number];

/** Values are in seconds, from 0 to 1, per second, or plain numbers. */
export type Unit = 'seconds' | 'share' | 'rate' | 'number';

export const PERCENTILES = { p50: 0.5, p90: 0.9, p95: 0.95, p99: 0.99, max: 1 } as const;
export type Statistic = 'mean' | keyof typeof PERCENTILES;

function durations<Name extends string>(name: Name) {
  const names = ['mean', ...Object.keys(PERCENTILES)].map((statistic) => [`${name}.${statistic}`, 'seconds']);
  return Object.fromEntries(names) as Record<`${Name}.${Statistic}`, 'seconds'>;
}

const OF_A_SERVICE = {
  ...durations('wait'),
  'wait.share': 'share',
  ...durations('latency'),
  failures: 'share',
  rejected: 'share',
  retries: 'number',
  utilisation: 'share',
  'load.mean': 'rate',
  'load.peak': 'rate',
} as const satisfies Record<string, Unit>;
export type ServiceMetric = keyof typeof OF_A_SERVICE;

const RECOVERY_METRICS = ['recovery.p50', 'recovery.p90', 'recovery.p95', 'recovery.p99'] as const;

export type Metric = `${Service}.${ServiceMetric}` | (typeof RECOVERY_METRICS)[number];

export const METRICS = Object.fromEntries([
  ...SERVICES.flatMap((service) =>
    Object.entries(OF_A_SERVICE).map(([name, unit]) => [`${service}.${name}`, unit]),
  ),
  ...RECOVERY_METRICS.map((name) => [name, 'seconds']),
]) as Record<Metric, Unit>;

export const METRICS_IN_WORDS = `${SERVICES.join(', ')}, each with ${Object.keys(OF_A_SERVICE)
  .map((name) => `.${name}`)
  .join(', ')}; and ${RECOVERY_METRICS.join(', ')}`;

import type { Count, Thresholds, Time } from '../scenarios/load-test.ts';

export interface Verdict {
  readonly metric: string;
  readonly threshold: string;
  /** Null if nothing was measured. */
  readonly value: number | null;
  readonly passed: boolean;
}

const THRESHOLD = /^(count|max|p\((\d+)\))(<|>=|>|==)(\d+)$/;
const HOLDS: Record<string, (value: number, limit: number) => boolean> = {
  '<': (value, limit) => value < limit,
  '>': (value, limit) => value > limit,
  '>=': (value, limit) => value >= limit,
  '==': (value, limit) => value === limit,
};

/** What a run has measured. It judges the part of k6's syntax of thresholds that the tests use. */
export class Metrics {
  readonly counts = new Map<string, number>();
  readonly times = new Map<string, number[]>();

  count(name: Count, amount: number): void {
    this.counts.set(name, (this.counts.get(name) ?? 0) + amount);
  }

  time(name: Time, ms: number): void {
    if (!this.times.has(name)) this.times.set(name, []);
    this.times.get(name)!.push(ms);
  }

  clear(): void {
    this.counts.clear();
    this.times.clear();
  }

  /** By nearest rank. */
  percentile(name: string, percent: number): number | null {
    const sorted = Float64Array.from(this.times.get(name) ?? []).sort();
    return sorted[Math.ceil((percent * sorted.length) / 100) - 1] ?? null;
  }

  judge(thresholds: Thresholds): Verdict[] {
    return Object.entries(thresholds).flatMap(([metric, each]) =>
      each.map((threshold) => {
        const [, statistic, percent = '100', operator, limit] = THRESHOLD.exec(threshold) ?? [];
        if (statistic === undefined)
          throw new Error(`${metric}: the threshold ${threshold} is not understood.`);
        const value =
          statistic === 'count' ? (this.counts.get(metric) ?? 0) : this.percentile(metric, Number(percent));
        return {
          metric,
          threshold,
          value,
          passed: value !== null && HOLDS[operator!]!(value, Number(limit)),
        };
      }),
    );
  }
}

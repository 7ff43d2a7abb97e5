import { SECOND_US } from '@fleet-twin/events';
import type { Ending } from '../cloud/gateway';
import type { Limits, QueueWatcher } from '../cloud/worker-queue';
import { Histogram } from './histogram';
import { PERCENTILES, type ServiceMetric, type Statistic } from './metrics';
import { OVERDUE_US } from './troubles';

/** The part of a run that counts, and the steps in which it is charted. */
export interface Window {
  /** Of the first step. */
  readonly startUs: number;
  /** The end of the warm-up. */
  readonly fromUs: number;
  readonly endUs: number;
  readonly everyUs: number;
}

/** Measures one service: its queue, and how requests ended for their devices. */
export class ServiceMeter implements QueueWatcher {
  /** Requests that arrived, and that succeeded, in each step. */
  readonly arrivals: Float64Array;
  readonly successes: Float64Array;
  requests = 0;
  private readonly waits = new Histogram();
  private readonly latencies = new Histogram();
  private readonly endings = { succeeded: 0, failed: 0, abandoned: 0 };
  private rejected = 0;
  private busyUs = 0;
  private started = 0;
  private second = 0;
  private inSecond = 0;
  private peak = 0;

  constructor(
    private readonly window: Window,
    private readonly limits: Limits,
  ) {
    const steps = Math.ceil((window.endUs - window.startUs) / window.everyUs);
    this.arrivals = new Float64Array(steps);
    this.successes = new Float64Array(steps);
  }

  arrived(atUs: number, rejected: boolean): void {
    this.chart(this.arrivals, atUs);
    if (atUs < this.window.fromUs) return;
    this.requests++;
    if (rejected) this.rejected++;
    const second = Math.floor((atUs - this.window.startUs) / SECOND_US);
    this.inSecond = second === this.second ? this.inSecond + 1 : 1;
    this.second = second;
    this.peak = Math.max(this.peak, this.inSecond);
  }

  waited(arrivedUs: number, untilUs: number, serviceUs: number | undefined): void {
    const { fromUs, endUs } = this.window;
    if (arrivedUs >= fromUs) this.waits.add(untilUs - arrivedUs);
    if (serviceUs === undefined) return;
    if (untilUs >= fromUs && untilUs < endUs) this.started++;
    this.busyUs += Math.max(0, Math.min(endUs, untilUs + serviceUs) - Math.max(fromUs, untilUs));
  }

  ended(atUs: number, ending: Ending, tookUs: number): void {
    if (ending === 'succeeded') this.chart(this.successes, atUs);
    if (atUs < this.window.fromUs) return;
    this.endings[ending]++;
    if (ending === 'succeeded') this.latencies.add(tookUs);
    if (ending === 'abandoned') this.latencies.addEndless(tookUs);
  }

  /** A request that had waited so long when the run ended. Unless that is overdue, its fate is not known. */
  leftOpen(waitedUs: number): void {
    if (waitedUs > Math.max(OVERDUE_US, this.latencies.maxUs))
      this.ended(this.window.endUs - 1, 'abandoned', waitedUs);
  }

  get isUsed(): boolean {
    return this.requests + this.endings.succeeded + this.endings.failed + this.endings.abandoned > 0;
  }

  /** Infinity stands for an answer that never came. */
  metrics(): Record<ServiceMetric, number> {
    const { waits, latencies, requests, window } = this;
    const { succeeded, failed, abandoned } = this.endings;
    const { workers, rate = Infinity } = this.limits;
    const failures = failed + abandoned;
    const lengthUs = window.endUs - window.fromUs;
    return {
      ...statisticsOf('wait', waits, 0),
      'wait.share': 1 - (waits.count === 0 ? 1 : waits.zeros / waits.count),
      ...statisticsOf('latency', latencies, Infinity),
      failures: failures / (succeeded + failures || 1),
      rejected: this.rejected / (requests || 1),
      retries: failures && failures / succeeded,
      utilisation: Math.max(this.busyUs / workers, (this.started * SECOND_US) / rate) / lengthUs,
      'load.mean': (requests * SECOND_US) / lengthUs,
      'load.peak': this.peak,
    };
  }

  private chart(counts: Float64Array, atUs: number): void {
    const { startUs, everyUs } = this.window;
    if (atUs >= startUs) counts[Math.floor((atUs - startUs) / everyUs)]!++;
  }
}

function statisticsOf<Name extends string>(name: Name, histogram: Histogram, ifEmpty: number) {
  const { count, sumUs } = histogram;
  const values: [string, number][] = [
    ['mean', sumUs / count],
    ...Object.entries(PERCENTILES).map(([key, share]): [string, number] => [
      key,
      histogram.quantileUs(share),
    ]),
  ];
  return Object.fromEntries(
    values.map(([key, valueUs]) => [`${name}.${key}`, count === 0 ? ifEmpty : valueUs / SECOND_US]),
  ) as Record<`${Name}.${Statistic}`, number>;
}

import type { EventLog } from '@fleet-twin/event-log';
import { withDeadline } from '@fleet-twin/resilience';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Readiness } from './readiness';

const SECONDS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 120];
const LAG_MS = 3000;

/** What a process tells Prometheus. No label holds a user's text. */
export class Metrics {
  private readonly registry = new Registry();
  readonly contentType = this.registry.contentType;

  readonly consumedEvents = this.counter(
    'consumed_events_total',
    'Events that were stored, repeats included',
    'group',
  );
  readonly consumedRecords = this.counter(
    'consumed_records_total',
    'Records of the log that were handled',
    'group',
  );
  readonly batchSeconds = this.histogram('batch_seconds', 'The time to store one delivery', 'group');
  readonly delaySeconds = this.histogram(
    'delay_seconds',
    'From a record being made to its being stored',
    'group',
  );
  readonly failedBatches = this.counter(
    'failed_batches_total',
    'Deliveries that failed, and will come again',
    'group',
  );
  readonly fencedBatches = this.counter(
    'fenced_batches_total',
    'Deliveries refused because the store had moved',
    'group',
  );
  readonly restoredPartitions = this.counter(
    'restored_partitions_total',
    'Partitions filled from the history',
    'group',
  );
  readonly deadLetters = this.counter('dead_letters_total', 'Records that were refused');
  readonly requestSeconds = this.histogram(
    'http_request_seconds',
    'The time to answer',
    'method',
    'route',
    'status',
  );

  private readonly appendedRecords = this.counter('appended_records_total', 'Records put on the log');
  private readonly appendedBytes = this.counter('appended_bytes_total', 'Their bytes');
  private readonly lag = this.gauge(
    'lag_records',
    'Records that a group has yet to pass, in all partitions',
    'group',
  );
  private readonly ready = this.gauge('ready', '1 if the check passes', 'check');
  private isScraped = false;

  constructor(
    private readonly log: EventLog,
    private readonly readiness: Readiness,
  ) {}

  async scrape(): Promise<string> {
    // These watch the event loop and the collector, which only a process that is scraped should pay for.
    if (!this.isScraped) collectDefaultMetrics({ register: this.registry });
    this.isScraped = true;
    const [lags, checks] = await Promise.all([
      withDeadline(this.log.lag(), LAG_MS).catch(() => ({})),
      this.readiness.report('all'),
    ]);
    for (const metric of [this.appendedRecords, this.appendedBytes, this.lag]) metric.reset();
    this.appendedRecords.inc(this.log.appended.records);
    this.appendedBytes.inc(this.log.appended.bytes);
    for (const [group, records] of Object.entries<number>(lags)) this.lag.set({ group }, records);
    for (const [check, outcome] of Object.entries(checks))
      this.ready.set({ check }, Number(outcome === 'ok'));
    return this.registry.metrics();
  }

  private counter<Label extends string>(name: string, help: string, ...labelNames: Label[]): Counter<Label> {
    return new Counter({ ...this.named(name, help), labelNames });
  }

  private gauge<Label extends string>(name: string, help: string, ...labelNames: Label[]): Gauge<Label> {
    return new Gauge({ ...this.named(name, help), labelNames });
  }

  private histogram<Label extends string>(
    name: string,
    help: string,
    ...labelNames: Label[]
  ): Histogram<Label> {
    return new Histogram({ ...this.named(name, help), labelNames, buckets: SECONDS });
  }

  private named(name: string, help: string) {
    return { name: `fleet_twin_${name}`, help, registers: [this.registry] };
  }
}

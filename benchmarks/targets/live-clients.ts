import { setMaxListeners } from 'node:events';
import { Metrics } from '../../load-tests/node/metrics.ts';
import { nodeRunner } from '../../load-tests/node/node-runner.ts';
import type { DeviceLine } from '../../load-tests/scenarios/device-line.ts';
import { Fetchers, type Manner } from '../../load-tests/scenarios/fetchers.ts';
import type { Run, Settings } from '../../load-tests/scenarios/load-test.ts';
import { notifications } from '../../load-tests/scenarios/notifications.ts';
import { shareOf } from '../../load-tests/scenarios/settings.ts';
import { cpuSecondsOf } from '../process-usage';
import type { Server } from '../server';

/** Some seconds at one rate. */
export interface Step {
  readonly rate: number;
  readonly counts: Record<'sent' | 'received' | 'lost', number>;
  /** From a request to its notification, and from when a fetch was due to the closing of its channel. */
  readonly p99Ms: Record<'notification' | 'fetch', number>;
  /** Processor time for each notification. */
  readonly cpuUs: Record<'server' | 'client', number>;
  /** The thresholds that it did not hold. */
  readonly missed: readonly string[];
}

/** The clients of the load test `notifications`, kept attached from one rate to the next. */
export class Clients {
  readonly run: Run;
  private readonly metrics = new Metrics();
  private readonly closing = new AbortController();
  private readonly all: Fetchers[];

  constructor(
    private readonly server: Pick<Server, 'url' | 'pid'>,
    settings: Settings,
    manner: Manner,
    Line: new () => DeviceLine,
  ) {
    this.run = {
      runner: nodeRunner(server.url, this.metrics, this.closing.signal),
      settings,
      fleet: 'bench',
    };
    this.all = Array.from(
      { length: settings.clients },
      (_, n) => new Fetchers(this.run, n, manner, new Line()),
    );
    setMaxListeners(0, this.closing.signal);
  }

  async attach(): Promise<void> {
    await Promise.all(this.all.map((fetchers) => fetchers.attach()));
  }

  async step(rate: number, seconds: number): Promise<Step> {
    const { all, metrics } = this;
    metrics.clear();
    const cpuBefore = this.cpuSeconds();
    await Promise.all(
      all.map(async (fetchers, client) => {
        await fetchers.takeTurns(shareOf(rate * seconds, client, all.length), seconds);
        await fetchers.finish();
      }),
    );
    const cpu = this.cpuSeconds();
    const count = (name: string) => metrics.counts.get(name) ?? 0;
    if (count('errors') > 0) throw new Error(`${count('errors')} fetches failed.`);
    const received = count('notifications');
    const cpuUs = (side: keyof typeof cpu) => (1e6 * (cpu[side] - cpuBefore[side])) / received;
    const p99Ms = (name: string) => metrics.percentile(name, 99) ?? Infinity;
    return {
      rate,
      counts: { sent: rate * seconds - count('skipped'), received, lost: count('lost') },
      p99Ms: { notification: p99Ms('notification_ms'), fetch: p99Ms('fetch_ms') },
      cpuUs: { server: cpuUs('server'), client: cpuUs('client') },
      missed: metrics
        .judge(notifications.thresholds({ ...this.run.settings, rate, seconds }))
        .flatMap(({ metric, threshold, passed }) => (passed ? [] : `${metric} ${threshold}`)),
    };
  }

  close(): void {
    this.closing.abort();
  }

  private cpuSeconds(): Step['cpuUs'] {
    return { server: cpuSecondsOf(this.server.pid), client: cpuSecondsOf(process.pid) };
  }
}

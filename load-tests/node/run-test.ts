import { setMaxListeners } from 'node:events';
import type { LoadTest, Settings } from '../scenarios/load-test.ts';
import { allThresholds, drive, setUp, SPARE_SECONDS, tearDown } from '../scenarios/stages.ts';
import { Metrics, type Verdict } from './metrics.ts';
import { nodeRunner } from './node-runner.ts';

export interface Result {
  readonly test: string;
  readonly settings: Settings;
  readonly counts: Record<string, number>;
  readonly times: Record<string, Record<'p50' | 'p99' | 'max', number>>;
  readonly thresholds: Verdict[];
  readonly passed: boolean;
}

export async function runTest(
  test: LoadTest,
  settings: Settings,
  url: string,
  interrupted: AbortSignal,
): Promise<Result> {
  const metrics = new Metrics();
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const stop = () => stopping.abort();
  const deadline = setTimeout(stop, 1000 * (settings.seconds + SPARE_SECONDS)).unref();
  interrupted.addEventListener('abort', stop);

  const runner = nodeRunner(url, metrics, stopping.signal);
  const run = { runner, settings, fleet: await setUp(test, { runner, settings }) };
  await Promise.all(Array.from({ length: settings.clients }, (_, client) => drive(test, run, client)));
  clearTimeout(deadline);
  // A client that has failed may have left some of its work going.
  stop();
  await tearDown(run).catch((error: Error) => {
    runner.count('errors', 1);
    runner.warn(`The fleet ${run.fleet} could not be deleted: ${error.message}`);
  });

  const thresholds = metrics.judge(allThresholds(test, settings));
  const spreadOf = (name: string) => ({
    p50: metrics.percentile(name, 50)!,
    p99: metrics.percentile(name, 99)!,
    max: metrics.percentile(name, 100)!,
  });
  return {
    test: test.name,
    settings,
    counts: Object.fromEntries(metrics.counts),
    times: Object.fromEntries([...metrics.times.keys()].map((name) => [name, spreadOf(name)])),
    thresholds,
    passed: thresholds.every(({ passed }) => passed),
  };
}

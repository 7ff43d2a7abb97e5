import { isLoopback } from '@fleet-twin/service-kit';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { MACHINE, whole } from '../../benchmarks/command';
import { withServer } from '../../benchmarks/server';
import { fetchStorm } from '../scenarios/fetch-storm.ts';
import { ingestion } from '../scenarios/ingestion.ts';
import { notifications } from '../scenarios/notifications.ts';
import { queries } from '../scenarios/queries.ts';
import { settingsFor } from '../scenarios/settings.ts';
import { type Result, runTest } from './run-test.ts';

const TESTS = [notifications, fetchStorm, ingestion, queries];
const TEXT = { type: 'string' } as const;
const OPTIONS = {
  url: TEXT,
  clients: TEXT,
  devices: TEXT,
  seconds: TEXT,
  rate: TEXT,
  json: { type: 'boolean' },
} as const;

function loopbackOrigin(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === 'http:' && isLoopback(url.hostname)) return url.origin;
  throw new Error(
    `--url: ${JSON.stringify(text)} is not on this machine. Write it like http://127.0.0.1:4680.`,
  );
}

function readArguments() {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  const names = TESTS.map(({ name }) => name);
  const plans = (positionals.length > 0 ? positionals : names).map((name) => {
    const test = TESTS.find((each) => each.name === name);
    if (!test) throw new Error(`There is no test ${JSON.stringify(name)}. Choose from ${names.join(', ')}.`);
    return { test, settings: settingsFor(test, (setting) => values[setting]) };
  });
  return { plans, url: values.url === undefined ? undefined : loopbackOrigin(values.url), json: values.json };
}

function describe({ test, settings, counts, times, thresholds, passed }: Result): string {
  const row = (name: string, text: string) => `  ${name.padEnd(22)}${text}`;
  const figures = (named: object, write: (value: number) => string) =>
    Object.entries(named as Record<string, number>)
      .map(([name, value]) => `${name} ${write(value)}`)
      .join(', ');
  return [
    `${test}: ${passed ? 'passed' : 'FAILED'}, with ${figures(settings, whole)}`,
    ...Object.entries(counts).map(([name, count]) => row(name, whole(count))),
    ...Object.entries(times).map(([name, spread]) =>
      row(
        name,
        figures(spread, (ms) => ms.toFixed(1)),
      ),
    ),
    ...thresholds
      .filter((verdict) => !verdict.passed)
      .map(({ metric, threshold, value }) =>
        row(
          'Missed',
          `${metric} ${threshold}: ${value === null ? 'nothing was measured' : `it was ${whole(value)}`}`,
        ),
      ),
  ].join('\n');
}

async function main({ plans, url, json }: ReturnType<typeof readArguments>): Promise<void> {
  const interrupted = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => interrupted.abort());
  const results: Result[] = [];
  const runAll = async (server: { url: string }) => {
    for (const { test, settings } of plans) {
      interrupted.signal.throwIfAborted();
      const result = await runTest(test, settings, server.url, interrupted.signal);
      results.push(result);
      if (!json) console.log(describe(result));
    }
  };
  if (!json) console.log(`The Node runner, on ${MACHINE}`);
  if (url) await runAll({ url });
  else {
    const dataDir = mkdtempSync(join(tmpdir(), 'fleet-twin-load-'));
    await withServer(dataDir, runAll).finally(() => rmSync(dataDir, { recursive: true, force: true }));
  }
  if (json) console.log(JSON.stringify({ machine: MACHINE, results }));
  if (!results.every(({ passed }) => passed)) process.exitCode = 1;
}

const failWith = (code: number) => (error: unknown) => {
  console.error((error as Error).message);
  process.exitCode = code;
};
try {
  main(readArguments()).catch(failWith(1));
} catch (error) {
  failWith(2)(error);
}

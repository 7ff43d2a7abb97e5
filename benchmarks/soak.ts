// Keeps a real server busy with a live fleet, faults, remote clients, a feed and queries, and fails unless its
// memory is flat. It reads that from /proc, so it needs Linux.
import { Command, InvalidArgumentError } from 'commander';
import { setMaxListeners } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Metrics } from '../load-tests/node/metrics.ts';
import { nodeRunner } from '../load-tests/node/node-runner.ts';
import { ask } from '../load-tests/scenarios/api.ts';
import type { Run } from '../load-tests/scenarios/load-test.ts';
import { MACHINE, median, whole } from './command';
import { cpuSecondsOf, type Memory, memoryOf } from './process-usage';
import { type Server, withServer } from './server';
import { ACTIVITIES, type Tally } from './soak-load';

const MINUTE_MS = 60_000;
const BOOT_MS = 25_000;
/** Heaps and caches take this share of the run to reach their working size. */
const WARM_UP = 0.25;
/** After that, the line through each minute's median may rise by this share of their mean. */
const GROWTH_MAX = 0.05;
/**
 * At this load V8 lets garbage pile up for ten minutes or more, and one tooth of that saw would look like a leak, or
 * hide one. So each thread of the server is made to collect twice a minute. What leaks is not freed by that.
 */
const COLLECTING = ['--expose-gc', '--import', 'data:text/javascript,setInterval(gc,30000).unref()'];
/** One visit of a remote client. */
const VISIT = { clients: 1, devices: 200, seconds: 10, rate: 40 };

const mean = (values: readonly number[]) => values.reduce((sum, value) => sum + value) / values.length;
const row = (...cells: string[]) => console.log(cells.map((cell) => cell.padStart(12)).join(''));

/** From one value to the next, by least squares. */
function slopeOf(values: readonly number[]): number {
  const offsets = values.map((_, index) => index - (values.length - 1) / 2);
  return mean(offsets.map((offset, index) => offset * values[index]!)) / mean(offsets.map((x) => x * x));
}

/** Prints each minute, and resolves with the medians of the server's own memory. */
async function watch(run: Run, { pid }: Server, minutes: number): Promise<number[]> {
  const { runner } = run;
  const startMs = runner.nowMs();
  const medians: number[] = [];
  row('Minute', 'Own MiB', 'least', 'most', 'Mapped MiB', 'Cores', 'Events');
  for (let minute = 1; minute <= minutes; minute++) {
    const cpuBefore = cpuSecondsOf(pid);
    const samples: Memory[] = [];
    do {
      await runner.sleep(1000);
      samples.push(memoryOf(pid));
    } while (runner.nowMs() < startMs + minute * MINUTE_MS);
    const own = samples.map(({ ownMiB }) => ownMiB);
    medians.push(median(own));
    const figures = [minute, median(own), Math.min(...own), Math.max(...own), samples.at(-1)!.mappedMiB];
    const cores = (cpuSecondsOf(pid) - cpuBefore) / 60;
    const { events } = await ask<{ events: number }>(run, 'GET', '/live');
    row(...figures.map(whole), cores.toFixed(2), whole(events));
  }
  return medians;
}

function judge(medians: readonly number[]): boolean {
  const settled = medians.slice(Math.ceil(WARM_UP * medians.length));
  const slope = slopeOf(settled);
  const growth = (slope * settled.length) / mean(settled);
  const isFlat = growth <= GROWTH_MAX;
  console.log(
    `${isFlat ? 'Flat' : 'NOT FLAT'}: over the last ${settled.length} minutes, its own memory averaged ` +
      `${whole(mean(settled))} MiB, with a slope of ${slope.toFixed(2)} MiB a minute. ` +
      `That is ${(100 * growth).toFixed(1)}% in all, and the limit is ${100 * GROWTH_MAX}%.`,
  );
  return isFlat;
}

async function soak(server: Server, minutes: number): Promise<void> {
  const metrics = new Metrics();
  const ending = new AbortController();
  setMaxListeners(0, ending.signal);
  const run = { runner: nodeRunner(server.url, metrics, ending.signal), settings: VISIT, fleet: 'soak' };
  const scenario = readFileSync(join(__dirname, 'soak.yaml'), 'utf8');
  await ask(run, 'POST', `/live?duration=${minutes + 5}m`, scenario);
  await run.runner.sleep(BOOT_MS);

  const tally: Tally = { faults: 0, visits: 0, changes: 0, views: 0 };
  const activities = ACTIVITIES.map(async (activity): Promise<never> => {
    for (let round = 0; ; round++) await activity(run, tally, round);
  });
  try {
    // Memory is easily flat in a server that has stopped working, so any failure ends the run.
    const medians = await Promise.race([watch(run, server, minutes), ...activities]);
    const count = (name: string) => metrics.counts.get(name) ?? 0;
    const failed = count('lost') + count('errors');
    console.log(
      `${whole(tally.faults)} faults, ${whole(tally.views)} views, ${whole(tally.changes)} changes of twins, and ` +
        `${whole(tally.visits)} remote clients with ${whole(count('fetches'))} fetches. ${whole(failed)} failed.`,
    );
    if (!judge(medians) || failed > 0 || tally.changes === 0) process.exitCode = 1;
  } finally {
    ending.abort();
  }
}

function readMinutes(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 3 && Number(text) <= 1440) return Number(text);
  throw new InvalidArgumentError('Give a whole number from 3 to 1440.');
}

void new Command('npm run bench:soak --')
  .option('--minutes <count>', 'how long it lasts', readMinutes, 20)
  .option('--no-collect', 'leave it to V8 when to collect garbage, which takes a longer run to judge')
  .action(async ({ minutes, collect }: { minutes: number; collect: boolean }) => {
    console.log(
      `A soak of ${minutes} minutes${collect ? ', with garbage collected every 30 s' : ''}, on ${MACHINE}`,
    );
    const dataDir = mkdtempSync(join(tmpdir(), 'fleet-twin-soak-'));
    await withServer(dataDir, (server) => soak(server, minutes), collect ? COLLECTING : []).finally(() =>
      rmSync(dataDir, { recursive: true, force: true }),
    );
  })
  .parseAsync();

// Remote devices fetch a config in turn, at the highest rate that holds the thresholds of the load test
// `notifications`. For each notification a device opens a channel, sends a request, reads the reply, and closes.
// The baseline is the same client, with the same sockets and frames, against an echo server.
import { formatTime, MILLISECOND_US } from '@fleet-twin/events';
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ask } from '../../load-tests/scenarios/api.ts';
import { DeviceLine } from '../../load-tests/scenarios/device-line.ts';
import type { Manner } from '../../load-tests/scenarios/fetchers.ts';
import type { Run, Settings } from '../../load-tests/scenarios/load-test.ts';
import { startRemoteFleet } from '../../load-tests/scenarios/remote-fleet.ts';
import type { Timing } from '../../load-tests/scenarios/stored.ts';
import { whole } from '../command';
import { withServer } from '../server';
import { type Benchmark, type Comparison, mustAgree, times } from './comparison';
import { Clients, type Step } from './live-clients';
import { EchoLine, withEchoServer } from './live-echo';
import { describeStep, type Search, search } from './live-search';

const DEVICES = 10_000;
const SOCKETS = 4;
const TARGET_RATE = 20_000;
const STEP_SECONDS = 8;
/** The log would absorb a whole step, so a rate counts only if the stores have all of it this soon after. */
const STORED_WITHIN_MS = 3000;
/** The fleet has to outlast the search. */
const FLEET_SECONDS = 900;

/** An order to resize returns once the run's events are on the log, and `timing` once the stores have passed them. */
async function storingMs(run: Run): Promise<number> {
  const startMs = performance.now();
  await ask(run, 'PATCH', `/live?devices=${run.settings.devices}`);
  await ask(run, 'GET', `/timing?from=${formatTime(Date.now() * MILLISECOND_US)}`);
  return performance.now() - startMs;
}

function measureOurs(
  dataDir: string,
  settings: Settings,
  manner: Manner,
): Promise<Search & { stored: Timing }> {
  return withServer(dataDir, async (server) => {
    const clients = new Clients(server, settings, manner, DeviceLine);
    const { run } = clients;
    try {
      await startRemoteFleet({ ...run, settings: { ...settings, seconds: FLEET_SECONDS } });
      await clients.attach();
      const found = await search('ours', settings, async (rate, seconds) => {
        const step = await clients.step(rate, seconds);
        const lateMs = await storingMs(run);
        const late = lateMs > STORED_WITHIN_MS ? [`storing, which took ${whole(lateMs)} ms more`] : [];
        return { ...step, missed: [...step.missed, ...late] };
      });
      await ask(run, 'DELETE', '/live');
      return { ...found, stored: await ask<Timing>(run, 'GET', '/timing') };
    } finally {
      clients.close();
    }
  });
}

function measureEcho(settings: Settings, manner: Manner): Promise<Search> {
  return withEchoServer(async (server) => {
    const clients = new Clients(server, settings, manner, EchoLine);
    try {
      await clients.attach();
      return await search('echo', settings, (rate, seconds) => clients.step(rate, seconds));
    } finally {
      clients.close();
    }
  });
}

async function compare(directory: string, settings: Settings, manner: Manner): Promise<Comparison> {
  const dataDir = mkdtempSync(join(directory, 'data-'));
  const ours = await measureOurs(dataDir, settings, manner).finally(() =>
    rmSync(dataDir, { recursive: true }),
  );
  const echo = await measureEcho(settings, manner);
  mustAgree('the notifications at the first rate', ours.steps[0]!.counts, echo.steps[0]!.counts);

  const total = (name: keyof Step['counts']) => ours.steps.reduce((sum, { counts }) => sum + counts[name], 0);
  const [sent, received] = [total('sent'), total('received')];
  const { fetch, notification } = ours.stored;
  const rate = ours.best?.rate ?? 0;
  const ratio = echo.best && rate / echo.best.rate;
  const summary = ({ best }: Search) => (best ? describeStep(best) : 'no rate held');
  return {
    work: `Notifications to ${whole(settings.devices)} remote devices on ${SOCKETS} sockets, which fetch ${manner}`,
    ours: summary(ours),
    baseline: `a bare echo server: ${summary(echo)}`,
    targets: [
      {
        target: `${whole(TARGET_RATE)} a second or half the echo rate, with p99 under 100 ms`,
        measured: `${whole(rate)} a second${ratio === undefined ? '' : `, ${times(ratio)} the echo rate`}`,
        met: rate >= TARGET_RATE || (ratio ?? 0) >= 0.5,
      },
      {
        target: 'None lost, at any rate that was tried',
        measured: `${whole(sent)} sent, ${whole(received)} received, ${whole(notification.count)} stored`,
        met: [received, notification.count, fetch.count].every((count) => count === sent),
      },
    ],
  };
}

export const measure: Benchmark = async ({ directory, scale }) => {
  const settings = {
    clients: SOCKETS,
    devices: Math.max(SOCKETS, Math.round(DEVICES * scale)),
    rate: Math.ceil(TARGET_RATE * scale),
    seconds: Math.max(2, Math.round(STEP_SECONDS * scale)),
  };
  return [
    await compare(directory, settings, 'in one call'),
    await compare(directory, settings, 'call by call'),
  ];
};

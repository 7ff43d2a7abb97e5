// Remote devices fetch a config in turn, at the highest rate that holds the thresholds of the load test
// `notifications`. Each notification takes four calls: open a channel, send the request, read the reply, and close.
// The baseline is the same client, with the same sockets and frames, against an echo server.
import { formatTime, MILLISECOND_US } from '@fleet-twin/events';
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ask } from '../../load-tests/scenarios/api.ts';
import { DeviceLine } from '../../load-tests/scenarios/device-line.ts';
import type { Run, Settings } from '../../load-tests/scenarios/load-test.ts';
import { startRemoteFleet } from '../../load-tests/scenarios/remote-fleet.ts';
import type { Timing } from '../../load-tests/scenarios/stored.ts';
import { whole } from '../command';
import { withServer } from '../server';
import { type Benchmark, mustAgree, times } from './comparison';
import { Clients, type Step } from './live-clients';
import { EchoLine, withEchoServer } from './live-echo';
import { highestRate } from './live-search';

const DEVICES = 10_000;
const SOCKETS = 4;
const TARGET_RATE = 20_000;
const STEP_SECONDS = 10;
/** Both sides begin with a step at this share of the target, which warms them up and must give the same counts. */
const WARM_UP = 0.1;
/** The log would absorb a whole step, so a rate counts only if the stores are no further behind than this after it. */
const STORED_WITHIN_MS = 3000;
/** The fleet has to outlast the search. */
const FLEET_SECONDS = 900;

interface Side {
  /** The first is the warm-up. */
  readonly steps: readonly Step[];
  readonly best: Step | undefined;
}

function describe({ rate, counts, p99Ms, cpuUs }: Step): string {
  return (
    `${whole(rate)} a second, p99 ${whole(p99Ms.notification)} ms (${whole(p99Ms.fetch)} ms for the whole fetch), ` +
    `${whole(counts.received)} of ${whole(counts.sent)} received, ` +
    `${whole(cpuUs.server)} µs of processor each in the server and ${whole(cpuUs.client)} in the client`
  );
}

async function search(name: string, first: number, tryRate: (rate: number) => Promise<Step>): Promise<Side> {
  const steps: Step[] = [];
  const logged = async (rate: number) => {
    const step = await tryRate(rate);
    const verdict = step.missed.length > 0 ? `missed ${step.missed.join(', ')}` : 'held';
    console.error(`  ${name}: ${describe(step)}: ${verdict}`);
    steps.push(step);
    return step;
  };
  await logged(Math.ceil(WARM_UP * first));
  return { steps, best: await highestRate(first, logged) };
}

/** An order to resize returns once the run's events are on the log, and `timing` once the stores have passed them. */
async function untilStored(run: Run): Promise<void> {
  await ask(run, 'PATCH', `/live?devices=${run.settings.devices}`);
  await ask(run, 'GET', `/timing?from=${formatTime(Date.now() * MILLISECOND_US)}`);
}

function measureOurs(dataDir: string, settings: Settings): Promise<Side & { stored: number }> {
  return withServer(dataDir, async (server) => {
    const clients = new Clients(server, settings, DeviceLine);
    const { run } = clients;
    try {
      await startRemoteFleet({ ...run, settings: { ...settings, seconds: FLEET_SECONDS } });
      await clients.attach();
      const side = await search('ours', settings.rate, async (rate) => {
        const step = await clients.step(rate, settings.seconds);
        const endMs = performance.now();
        await untilStored(run);
        const lateMs = performance.now() - endMs;
        const late = lateMs > STORED_WITHIN_MS ? [`storing, which took ${whole(lateMs)} ms more`] : [];
        return { ...step, missed: [...step.missed, ...late] };
      });
      const { fetch, notification } = await ask<Timing>(run, 'GET', '/timing');
      return { ...side, stored: Math.min(fetch.count, notification.count) };
    } finally {
      clients.close();
    }
  });
}

function measureEcho(settings: Settings): Promise<Side> {
  return withEchoServer(async (server) => {
    const clients = new Clients(server, settings, EchoLine);
    try {
      await clients.attach();
      return await search('echo', settings.rate, (rate) => clients.step(rate, settings.seconds));
    } finally {
      clients.close();
    }
  });
}

export const measure: Benchmark = async ({ directory, scale }) => {
  const settings = {
    clients: SOCKETS,
    devices: Math.max(SOCKETS, Math.round(DEVICES * scale)),
    rate: Math.ceil(TARGET_RATE * scale),
    seconds: Math.max(2, Math.round(STEP_SECONDS * scale)),
  };
  const dataDir = mkdtempSync(join(directory, 'data-'));
  const ours = await measureOurs(dataDir, settings).finally(() => rmSync(dataDir, { recursive: true }));
  const echo = await measureEcho(settings);
  mustAgree('the notifications at the same rate', ours.steps[0]!.counts, echo.steps[0]!.counts);

  const total = (name: keyof Step['counts']) => ours.steps.reduce((sum, { counts }) => sum + counts[name], 0);
  const [sent, received] = [total('sent'), total('received')];
  const rate = ours.best?.rate ?? 0;
  const ratio = echo.best && rate / echo.best.rate;
  const summary = ({ best }: Side) => (best ? describe(best) : 'no rate held');
  return [
    {
      work: `Notifications to ${whole(settings.devices)} remote devices, on ${SOCKETS} sockets, ${settings.seconds} s at each rate`,
      ours: summary(ours),
      baseline: `a bare echo server: ${summary(echo)}`,
      targets: [
        {
          target: `${whole(TARGET_RATE)} a second or half the echo rate, with p99 under 100 ms`,
          measured: `${whole(rate)} a second${ratio === undefined ? '' : `, ${times(ratio)} the echo rate`}`,
          met: rate >= TARGET_RATE || (ratio ?? 0) >= 0.5,
        },
        {
          target: 'None lost, at any rate',
          measured: `${whole(sent)} sent, ${whole(received)} received, ${whole(ours.stored)} stored`,
          met: received === sent && ours.stored === sent,
        },
      ],
    },
  ];
};

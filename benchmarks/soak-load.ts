// What is done to the fleet of soak.yaml while it runs.
import { ask } from '../load-tests/scenarios/api.ts';
import { Fetchers } from '../load-tests/scenarios/fetchers.ts';
import type { Run } from '../load-tests/scenarios/load-test.ts';
import { viewsOf } from '../load-tests/scenarios/queries.ts';

const FAULT_EVERY_MS = 20_000;
const VIEW_EVERY_MS = 5000;
const VIEW_SPAN_MS = 5 * 60_000;
const FEED_STAYS_MS = 45_000;

const FAULTS = [
  { kind: 'network-outage', for: '30s' },
  { kind: 'application-crash' },
  { kind: 'flapping', for: '1m' },
  { kind: 'cloud-outage', for: '20s', service: 'config', answer: 'silence' },
  { kind: 'power-cut', for: '15s' },
  { kind: 'server-reset' },
];

export interface Tally {
  faults: number;
  visits: number;
  changes: number;
  views: number;
}

/** Without a range these answers grow with the history, and the load would not be steady. */
function ofLateOnly(route: string): string {
  if (!/^\/trends|\/timeline$/.test(route)) return route;
  return `${route}${route.includes('?') ? '&' : '?'}from=${new Date(Date.now() - VIEW_SPAN_MS).toISOString()}`;
}

/** Each is one round of something that goes on throughout. Rounds count from 0. */
export const ACTIVITIES: readonly ((run: Run, tally: Tally, round: number) => Promise<void>)[] = [
  async function injectFault(run, tally, round) {
    const fault = { ...FAULTS[round % FAULTS.length], share: '10%', labels: { site: 'field' } };
    await ask(run, 'POST', '/live/faults', JSON.stringify(fault));
    tally.faults++;
    await run.runner.sleep(FAULT_EVERY_MS);
  },

  async function visitAsRemoteClient(run, tally) {
    const { rate, seconds } = run.settings;
    const fetchers = new Fetchers(run, 0);
    try {
      await fetchers.attach();
      await fetchers.takeTurns(rate * seconds, seconds);
      await fetchers.finish();
    } finally {
      fetchers.close();
    }
    tally.visits++;
    await run.runner.sleep(1000 * seconds);
  },

  async function followTwins({ runner, fleet }, tally) {
    const feed = await runner.connect(
      `/api/fleets/${fleet}/changes?label=carrier%3Dalpha`,
      () => tally.changes++,
      () => undefined,
    );
    await runner.sleep(FEED_STAYS_MS).finally(() => feed.close());
  },

  async function openView(run, tally, round) {
    const views = viewsOf(`meters-${round % 1000}`);
    await Promise.all(views[round % views.length]!.map((route) => ask(run, 'GET', ofLateOnly(route))));
    tally.views++;
    await run.runner.sleep(VIEW_EVERY_MS);
  },
];

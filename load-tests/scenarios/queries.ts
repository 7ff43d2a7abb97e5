import { ask } from './api.ts';
import { ingestion } from './ingestion.ts';
import type { LoadTest, Run } from './load-test.ts';
import { checkStored } from './stored.ts';
import { write } from './writers.ts';

/** The requests that each view of the dashboard makes at once. */
export const viewsOf = (device: string) => [
  ['/overview?last=5m', '/labels', '/findings'],
  ['reason', 'status', 'closure', 'cause'].map((by) => `/trends?by=${by}&every=1s`),
  ['/grid?groupBy=group'],
  ['/devices?search=7&limit=25'],
  [`/devices/${device}`, `/devices/${device}/timeline`],
];
const VIEWS = viewsOf('first');

/** Between one view and the next. */
const LOOK_MS = 2000;

async function browse(run: Run, client: number): Promise<void> {
  const { runner, settings } = run;
  const endMs = runner.nowMs() + 1000 * settings.seconds;
  await runner.sleep((LOOK_MS * client) / settings.clients);
  for (let view = client; runner.nowMs() < endMs; view++) {
    const startMs = runner.nowMs();
    await Promise.all(VIEWS[view % VIEWS.length]!.map((route) => ask(run, 'GET', route)));
    runner.time('view_ms', runner.nowMs() - startMs);
    runner.count('views', 1);
    await runner.sleep(LOOK_MS);
  }
}

/** Each client goes from view to view of a fleet, to which all are writing `rate` events a second. */
export const queries: LoadTest = {
  ...ingestion,
  name: 'queries',
  defaults: { clients: 4, devices: 10_000, seconds: 30, rate: 5000 },
  thresholds: (settings) => ({
    ...ingestion.thresholds(settings),
    views: ['count>0'],
    view_ms: ['p(95)<1000'],
  }),
  drive: async (run, client) => {
    const [sent] = await Promise.all([write(run, client), browse(run, client)]);
    await checkStored(run, client, sent);
  },
};

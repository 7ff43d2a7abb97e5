import { Fetchers } from './fetchers.ts';
import type { LoadTest } from './load-test.ts';
import { startRemoteFleet } from './remote-fleet.ts';
import { shareOf } from './settings.ts';

/** Remote devices fetch in turn, at a steady `rate`. Each fetch brings one notification. */
export const notifications: LoadTest = {
  name: 'notifications',
  defaults: { clients: 4, devices: 10_000, seconds: 30, rate: 2000 },
  thresholds: ({ rate, seconds }) => ({
    notifications: [`count>=${rate * seconds}`],
    notification_ms: ['p(99)<100'],
    fetch_ms: ['p(99)<500'],
    skipped: ['count==0'],
    lost: ['count==0'],
  }),
  setUp: startRemoteFleet,
  drive: (run, client) =>
    Fetchers.drive(run, client, (fetchers) => {
      const { rate, seconds, clients } = run.settings;
      return fetchers.takeTurns(shareOf(rate * seconds, client, clients), seconds);
    }),
};

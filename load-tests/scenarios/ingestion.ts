import type { LoadTest } from './load-test.ts';
import { checkStored } from './stored.ts';
import { makeFleet, write } from './writers.ts';

/** Clients post JSON Lines, at `rate` events a second. A post is answered once its events can be queried. */
export const ingestion: LoadTest = {
  name: 'ingestion',
  defaults: { clients: 4, devices: 10_000, seconds: 30, rate: 20_000 },
  thresholds: ({ rate, seconds }) => ({
    events: [`count==${rate * seconds}`],
    post_ms: ['p(99)<2000'],
    skipped: ['count==0'],
    lost: ['count==0'],
  }),
  setUp: makeFleet,
  drive: async (run, client) => checkStored(run, client, await write(run, client)),
};

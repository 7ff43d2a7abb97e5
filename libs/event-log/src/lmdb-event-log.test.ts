import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { LmdbEventLog } from './lmdb-event-log';
import { AT_ONCE, batch, eventLogContract } from './testing/contract';

const root = mkdtempSync(join(tmpdir(), 'fleet-twin-log-'));
const freshDirectory = () => mkdtempSync(join(root, 'log.'));
afterAll(() => rmSync(root, { recursive: true }));

describe('as an event log', () =>
  eventLogContract(() => {
    const directory = freshDirectory();
    return () => new LmdbEventLog(directory, { retryMs: 5 });
  }));

it('holds a producer back for the slowest group, and stays small on disk', async () => {
  const directory = freshDirectory();
  const log = new LmdbEventLog(directory, { backlogBytesMax: 250_000 });
  let [appended, handled, leadMax] = [0, 0, 0];
  const subscriptions = [
    log.consume('twin', AT_ONCE, { handle: async () => undefined }),
    log.consume('analytics', AT_ONCE, {
      handle: async ({ records }) => {
        await setTimeout(10);
        handled += records.length;
      },
    }),
  ];
  while (appended < 100) {
    await log.append([batch(0, 'x'.repeat(100_000))]);
    leadMax = Math.max(leadMax, ++appended - handled);
  }
  await log.settled();
  await Promise.all(subscriptions.map((subscription) => subscription.stop()));
  await log.close();
  expect(handled).toBe(100);
  expect(leadMax).toBeLessThanOrEqual(3);
  expect(statSync(join(directory, 'data.mdb')).size).toBeLessThan(3_000_000);
});

it('lets an eager group rest after a busy delivery, until someone waits for it', async () => {
  const log = new LmdbEventLog(freshDirectory(), { rest: { afterBusyMs: -1, ratio: 1e6, msMax: 1e6 } });
  const sizes = [];
  const subscriptions = [
    log.consume(
      'twin',
      { bytes: 1e6, lingerMs: 1e6, eager: true },
      { handle: async ({ records }) => sizes.push(records.length) },
    ),
    log.consume('analytics', AT_ONCE, { handle: async () => undefined }),
  ];
  const append = () => log.append([batch(0, 'x')], { live: true });
  await append();
  while ((await log.lag()).twin > 0) await setTimeout(1);
  for (let more = 0; more < 3; more++) await append();
  await log.settled();
  await Promise.all(subscriptions.map((subscription) => subscription.stop()));
  await log.close();
  expect(sizes).toEqual([1, 3]);
});

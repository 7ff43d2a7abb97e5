import { ask } from './api.ts';
import { EventSource } from './event-source.ts';
import type { Run } from './load-test.ts';
import { pace } from './pace.ts';
import { shareOf } from './settings.ts';

const POST_EVERY_MS = 500;
const EVENTS_PER_POST_MAX = 50_000;
/** Past this many posts of a client without an answer, more are skipped, which bounds the memory of both sides. */
const UNDER_WAY_MAX = 10;

/** Makes the fleet, with one event of a device that belongs to no client. */
export async function makeFleet(run: Run): Promise<void> {
  const event = { device: 'first', boot: 1, seq: 0, at: new Date().toISOString(), type: 'device.booted' };
  await ask(run, 'POST', '/events', JSON.stringify(event));
}

/** Posts a client's share of the events at a steady rate. Resolves with what it sent, once all is answered. */
export async function write(run: Run, client: number): Promise<EventSource['counts']> {
  const { runner, settings } = run;
  const source = new EventSource(client, shareOf(settings.devices, client, settings.clients));
  const total = shareOf(settings.rate * settings.seconds, client, settings.clients);
  const posts = Math.min(
    total,
    Math.max((1000 * settings.seconds) / POST_EVERY_MS, Math.ceil(total / EVENTS_PER_POST_MAX)),
  );
  const underWay = new Set<Promise<unknown>>();
  let failure: Error | undefined;

  const post = async (count: number, dueMs: number) => {
    const { accepted } = await ask<{ accepted: number }>(run, 'POST', '/events', source.next(count));
    runner.time('post_ms', runner.nowMs() - dueMs);
    runner.count('events', accepted);
    runner.count('lost', count - accepted);
  };
  await pace(runner, posts, (1000 * settings.seconds) / posts, (dueMs, index) => {
    if (failure) throw failure;
    const count = shareOf(total, index, posts);
    if (underWay.size >= UNDER_WAY_MAX) return runner.count('skipped', count);
    const posted: Promise<unknown> = post(count, dueMs)
      .catch((error: Error) => (failure ??= error))
      .then(() => underWay.delete(posted));
    underWay.add(posted);
  });
  await Promise.all(underWay);
  if (failure) throw failure;
  return source.counts;
}

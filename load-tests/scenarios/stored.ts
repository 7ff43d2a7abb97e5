import { ask, groupOf } from './api.ts';
import type { Run } from './load-test.ts';
import { within } from './pace.ts';

interface Spread {
  readonly count: number;
  readonly p99Ms: number | null;
}
export type Timing = Record<'fetch' | 'notification' | 'twin', Spread>;

const CATCH_UP_MS = 15_000;

const filterFor = (client: number) => `?label=group%3D${groupOf(client)}`;

/** A live run that is behind still holds events of which its clients have heard. */
export async function untilStored(run: Run, client: number, notifications: number): Promise<void> {
  const timing = () => ask<Timing>(run, 'GET', `/timing${filterFor(client)}`);
  await within(run.runner, CATCH_UP_MS, async () => (await timing()).notification.count >= notifications);
}

/** Reads the timing that ClickHouse holds of a client's devices, and holds its counts against the client's own. */
export async function checkStored(
  run: Run,
  client: number,
  sent: { fetch: number; notification: number; events?: number },
): Promise<void> {
  const { runner } = run;
  const filter = filterFor(client);
  const timing = await ask<Timing>(run, 'GET', `/timing${filter}`);
  const { events } = await ask<{ events: number }>(run, 'GET', `/events/summary${filter}`);
  const stored = { fetch: timing.fetch.count, notification: timing.notification.count, events };
  for (const [name, count] of Object.entries(sent)) {
    const found = stored[name as keyof typeof stored];
    runner.count('stored_mismatch', Math.abs(found - count));
    if (found !== count)
      runner.warn(`Client ${client} has a count of ${count} for ${name}, and the history ${found}.`);
  }
  if (timing.fetch.p99Ms !== null) runner.time('stored_fetch_p99_ms', timing.fetch.p99Ms);
  if (timing.twin.p99Ms !== null) runner.time('stored_twin_p99_ms', timing.twin.p99Ms);
}

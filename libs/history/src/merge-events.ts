import { once } from 'node:events';
import type { ClickHouse } from './clickhouse';
import { sizeOf } from './disk-use';
import { sql } from './sql';

/** So few cost a query little, and a fleet that gets a log each day is then not rewritten each day. */
const PARTS_LEFT_MAX = 3;
/** A merge needs as much free disk as it rewrites, and some minutes for this much. */
const BYTES_MAX = 4 * 1024 ** 3;

/**
 * Rewrites a fleet's events as one part, if that is worth it. A query for one device opens every column of every part,
 * and the engine leaves a dozen as they are. When `stopping` aborts, this stops waiting, and the engine may go on.
 */
export async function mergeEvents(
  clickhouse: ClickHouse,
  fleetId: number,
  stopping: AbortSignal,
): Promise<void> {
  const { parts, bytes } = await sizeOf(clickhouse, ['events'], fleetId);
  if (parts <= PARTS_LEFT_MAX || bytes > BYTES_MAX) return;
  stopping.throwIfAborted();
  const ended = new AbortController();
  await Promise.race([
    clickhouse.command(sql`OPTIMIZE TABLE events PARTITION ${fleetId} FINAL`),
    once(stopping, 'abort', ended).then(() => stopping.throwIfAborted()),
  ]).finally(() => ended.abort());
}

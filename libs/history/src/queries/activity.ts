import { formatDuration, formatTime, MILLISECOND_US } from '@fleet-twin/events';
import { z } from 'zod';
import type { ClickHouse } from '../clickhouse';
import { type Sql, sql } from '../sql';
import { Source } from '../time-index/source';
import { type Buckets, bucketsFor, type RangeQuery } from './buckets';
import type { Selection } from './device-changes';

const ms = z.number().nullable().describe('Of the fetches that were answered. Null if none was');

export const Activity = z.object({
  every: z.string(),
  buckets: z.array(
    z.object({
      start: z.iso.datetime(),
      events: z.int(),
      notifications: z.int().describe('Those that were posted'),
      fetches: z.int().describe('Config fetches that ended'),
      failedFetches: z.int().describe('SERVERERROR, RESPONSETOOLARGE, ABANDONED or DISCONNECTED'),
      fetchP50Ms: ms,
      fetchP90Ms: ms,
      fetchP99Ms: ms,
    }),
  ),
});
export type Activity = z.infer<typeof Activity>;

export interface ActivityQuery extends Omit<Selection, 'groupBy'>, RangeQuery {}

interface EventsRow {
  bucket: number;
  events: number;
  posted: number;
}

interface FetchesRow {
  bucket: number;
  fetches: number;
  failures: number;
  answers: number;
  marksUs: [p50: number, p90: number, p99: number];
}

/** `quantilesExact` takes the value after the nearest rank when a share is a whole number of values. */
const NEAREST_RANKS = sql`0.499999999999, 0.899999999999, 0.989999999999`;

export async function activity(clickhouse: ClickHouse, query: ActivityQuery): Promise<Activity> {
  return activityIn(clickhouse, await bucketsFor(clickhouse, query), await Source.of(clickhouse, query));
}

export async function activityIn(
  clickhouse: ClickHouse,
  buckets: Buckets,
  source: Source,
): Promise<Activity> {
  const { fromUs, everyUs, count } = buckets;
  const byBucket = async <Row extends { bucket: number }>(values: Sql, rows: Sql) => {
    const found = await clickhouse.rows<Row>(sql`
      SELECT intDiv(at_us - ${fromUs}, ${everyUs}) AS bucket, ${values} FROM ${rows} GROUP BY bucket`);
    return new Map(found.map((row) => [row.bucket, row]));
  };
  const [events, fetches] = await Promise.all([
    byBucket<EventsRow>(
      sql`sum(amount) AS events, sum(notifications) AS posted`,
      source.eventCounts(buckets),
    ),
    byBucket<FetchesRow>(
      sql`count() AS fetches, countIf(failed) AS failures, countIf(answered) AS answers,
        quantilesExactIf(${NEAREST_RANKS})(latency_us, answered) AS marksUs`,
      source.rows('fetches', buckets),
    ),
  ]);
  return {
    every: formatDuration(everyUs),
    buckets: Array.from({ length: count }, (_, index) => {
      const ended = fetches.get(index);
      const markMs = (mark: 0 | 1 | 2) => (ended?.answers ? ended.marksUs[mark] / MILLISECOND_US : null);
      return {
        start: formatTime(fromUs + index * everyUs),
        events: events.get(index)?.events ?? 0,
        notifications: events.get(index)?.posted ?? 0,
        fetches: ended?.fetches ?? 0,
        failedFetches: ended?.failures ?? 0,
        fetchP50Ms: markMs(0),
        fetchP90Ms: markMs(1),
        fetchP99Ms: markMs(2),
      };
    }),
  };
}

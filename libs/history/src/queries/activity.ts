import { formatDuration, formatTime, MILLISECOND_US } from '@fleet-twin/events';
import { z } from 'zod';
import type { ClickHouse } from '../clickhouse';
import { sql, timeSql } from '../sql';
import { type Buckets, bucketsFor, type RangeQuery } from './buckets';
import { joinLabelsThen, matches, type Selection } from './device-changes';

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

interface Row {
  bucket: number;
  events: number;
  notifications: number;
  fetches: number;
  failedFetches: number;
  answered: number;
  marksUs: [p50: number, p90: number, p99: number];
}

/** `quantilesExact` takes the value after the nearest rank when a share is a whole number of values. */
const NEAREST_RANKS = sql`0.499999999999, 0.899999999999, 0.989999999999`;

export async function activity(clickhouse: ClickHouse, query: ActivityQuery): Promise<Activity> {
  return activityIn(clickhouse, query, await bucketsFor(clickhouse, query));
}

export async function activityIn(
  clickhouse: ClickHouse,
  selection: Selection,
  buckets: Buckets,
): Promise<Activity> {
  const { fromUs, toUs, everyUs, count } = buckets;
  const rows = await clickhouse.rows<Row>(sql`
    SELECT intDiv(at_us - ${fromUs}, ${everyUs}) AS bucket, count() AS events,
      countIf(type = 'notification.posted') AS notifications, countIf(outcome != '') AS fetches,
      countIf(outcome IN ('SERVERERROR', 'RESPONSETOOLARGE', 'ABANDONED', 'DISCONNECTED')) AS failedFetches,
      countIf(outcome NOT IN ('', 'ABANDONED', 'DISCONNECTED') AS is_answered) AS answered,
      quantilesExactIf(${NEAREST_RANKS})(latency_us, is_answered) AS marksUs
    FROM (
      SELECT device, toUnixTimestamp64Micro(at) AS at_us, type, outcome, latency_us FROM events FINAL
      WHERE fleet_id = ${selection.fleetId} AND at >= ${timeSql(fromUs)} AND at < ${timeSql(toUs)}
    ) AS measured
    ${joinLabelsThen(selection, toUs)}
    WHERE ${matches(selection)} GROUP BY bucket`);
  const byBucket = new Map(rows.map((row) => [row.bucket, row]));
  return {
    every: formatDuration(everyUs),
    buckets: Array.from({ length: count }, (_, index) => {
      const row = byBucket.get(index);
      const markMs = (mark: 0 | 1 | 2) => (row?.answered ? row.marksUs[mark] / MILLISECOND_US : null);
      return {
        start: formatTime(fromUs + index * everyUs),
        events: row?.events ?? 0,
        notifications: row?.notifications ?? 0,
        fetches: row?.fetches ?? 0,
        failedFetches: row?.failedFetches ?? 0,
        fetchP50Ms: markMs(0),
        fetchP90Ms: markMs(1),
        fetchP99Ms: markMs(2),
      };
    }),
  };
}

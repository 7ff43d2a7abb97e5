import { CLOSURE_REASONS, formatDuration, formatTime, InputError } from '@fleet-twin/events';
import { z } from 'zod';
import type { ClickHouse } from '../clickhouse';
import { type Sql, sql, timeSql } from '../sql';
import { type Buckets, bucketsFor, type RangeQuery } from './buckets';
import { CAUSES_MAX, commonestCauses, OTHER_CAUSES, placeAmong } from './causes';
import { groupOf, joinLabelsThen, matches, type Selection, stretches } from './device-changes';
import { BY_REASON, BY_STATUS, byGroup, type Dimension, enumDimension } from './tally';

export const TREND_KINDS = ['reason', 'status', 'closure', 'cause'] as const;

/** Buckets times groups. */
const CELLS_MAX = 200_000;

const Values = z.record(z.string(), z.number());

export const Trend = z.object({
  by: z.enum(TREND_KINDS),
  every: z.string(),
  buckets: z.array(
    z.object({
      start: z.iso.datetime(),
      values: Values.describe(
        'For reason and status, the time-weighted mean number of devices. For closure and cause, a count',
      ),
      groups: z.record(z.string(), Values).optional().describe('By the value of the label in groupBy'),
    }),
  ),
});
export type Trend = z.infer<typeof Trend>;

export interface TrendQuery extends Selection, RangeQuery {
  readonly by: (typeof TREND_KINDS)[number];
}

const BY_CLOSURE = enumDimension(['', ...CLOSURE_REASONS], CLOSURE_REASONS);

/** What one code gained in one bucket. The sums are whole numbers, so no order of adding can change them. */
interface Row {
  group: string;
  bucket: number;
  code: number;
  /** Devices that entered the state less those that left it, which holds for all later buckets too. */
  carried: number;
  /** Device-microseconds that those changes add to this bucket, or a count of events. It can pass 2^53. */
  within: string;
}

export async function trend(clickhouse: ClickHouse, query: TrendQuery): Promise<Trend> {
  return trendIn(clickhouse, query, await bucketsFor(clickhouse, query));
}

/** Whether a trend is of states, which devices hold for a time, and not of events. */
export function isHeld(by: TrendQuery['by']): boolean {
  return by === 'reason' || by === 'status';
}

export async function trendIn(clickhouse: ClickHouse, query: TrendQuery, buckets: Buckets): Promise<Trend> {
  const { select, dimension } = await measureOf(clickhouse, query, buckets);
  const rows = await clickhouse.rows<Row>(select);
  const groups = query.groupBy === undefined ? [] : byGroup(rows);
  if (groups.length * buckets.count > CELLS_MAX) {
    throw new InputError(
      `${groups.length} groups by ${buckets.count} buckets is past the limit of ${CELLS_MAX} values. ` +
        'Use wider buckets, or add a label filter.',
    );
  }
  const seriesOf = (some: readonly Row[]) => series(some, buckets, dimension, isHeld(query.by));
  const groupSeries = groups.map(([group, groupRows]) => ({ group, values: seriesOf(groupRows) }));
  return {
    by: query.by,
    every: formatDuration(buckets.everyUs),
    buckets: seriesOf(rows).map((values, index) => ({
      start: formatTime(buckets.fromUs + index * buckets.everyUs),
      values,
      ...(query.groupBy !== undefined && {
        groups: Object.fromEntries(groupSeries.map((each) => [each.group, each.values[index]!])),
      }),
    })),
  };
}

async function measureOf(
  clickhouse: ClickHouse,
  query: TrendQuery,
  buckets: Buckets,
): Promise<{ select: Sql; dimension: Dimension }> {
  if (isHeld(query.by))
    return { select: heldStates(query, buckets), dimension: query.by === 'reason' ? BY_REASON : BY_STATUS };
  if (query.by === 'closure') {
    const closures = measured(query, buckets, sql`events`, sql`reason`);
    return { select: counts(query, buckets, closures, sql`toInt8(what)`), dimension: BY_CLOSURE };
  }
  const disconnects = measured(query, buckets, sql`device_changes`, sql`cause`);
  const commonest = await clickhouse.rows<{ what: string }>(
    sql`SELECT what FROM ${disconnects} GROUP BY what ORDER BY count() DESC, what LIMIT ${CAUSES_MAX + 1}`,
  );
  const found = commonest.map(({ what }) => what);
  const named = found.length > CAUSES_MAX ? await commonestCauses(clickhouse, query.fleetId) : undefined;
  const names = named ?? found;
  return {
    select: counts(query, buckets, disconnects, placeAmong(names)),
    dimension: enumDimension([OTHER_CAUSES, ...names], named ? [...named, OTHER_CAUSES] : names),
  };
}

/** Each stretch adds a device where it starts and takes it away where it ends, so its length costs nothing. */
function heldStates(query: TrendQuery, { fromUs, toUs, everyUs }: Buckets): Sql {
  return sql`
    SELECT ${groupOf(query)} AS group, intDiv(edge.1 - ${fromUs}, ${everyUs}) AS bucket,
      ${query.by === 'status' ? sql`held_status` : sql`held_reasons`} AS code,
      sum(edge.2) AS carried,
      toString(sum(toInt128(edge.2 * (least(${fromUs} + (bucket + 1) * ${everyUs}, toInt64(${toUs})) - edge.1)))) AS within
    FROM ${stretches(query.fleetId, toUs)}
    ARRAY JOIN [(greatest(start_us, toInt64(${fromUs})), 1), (end_us, -1)] AS edge
    WHERE end_us > ${fromUs} AND edge.1 < ${toUs} AND ${matches(query)}
    GROUP BY group, bucket, code`;
}

/** The selected events of a table that have a value in `column`, as `what`. */
export function measured(query: Selection, { fromUs, toUs }: Buckets, table: Sql, column: Sql): Sql {
  return sql`(
      SELECT device, toUnixTimestamp64Micro(at) AS at_us, ${column} AS what FROM ${table} FINAL
      WHERE fleet_id = ${query.fleetId} AND ${column} != '' AND at >= ${timeSql(fromUs)} AND at < ${timeSql(toUs)}
    ) AS measured
    ${joinLabelsThen(query, toUs)}
    WHERE ${matches(query)}`;
}

function counts(query: TrendQuery, { fromUs, everyUs }: Buckets, events: Sql, code: Sql): Sql {
  return sql`
    SELECT ${groupOf(query)} AS group, intDiv(at_us - ${fromUs}, ${everyUs}) AS bucket, ${code} AS code,
      0 AS carried, toString(count()) AS within
    FROM ${events} GROUP BY group, bucket, code`;
}

function series(
  rows: readonly Row[],
  buckets: Buckets,
  dimension: Dimension,
  isMean: boolean,
): Record<string, number>[] {
  const rowsByBucket = Array.from({ length: buckets.count }, (): Row[] => []);
  for (const row of rows) rowsByBucket[row.bucket]?.push(row);
  const carried = new Map(dimension.names.map((name) => [name, 0]));
  return rowsByBucket.map((bucketRows, index) => {
    const widthUs = isMean
      ? Math.min(buckets.everyUs, buckets.toUs - buckets.fromUs - index * buckets.everyUs)
      : 1;
    const totals = new Map([...carried].map(([name, devices]) => [name, BigInt(devices) * BigInt(widthUs)]));
    for (const row of bucketRows) {
      for (const name of dimension.namesOf(row.code)) {
        totals.set(name, totals.get(name)! + BigInt(row.within));
        carried.set(name, carried.get(name)! + row.carried);
      }
    }
    return Object.fromEntries([...totals].map(([name, total]) => [name, Number(total) / widthUs]));
  });
}

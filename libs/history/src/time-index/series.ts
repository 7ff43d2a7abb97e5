import { SECOND_US, TIME_MAX_US } from '@fleet-twin/events';
import { joinLabels, RANK, stretches } from '../queries/device-changes';
import { type Sql, sql, timeSql } from '../sql';

/** Which rows of a series are wanted. */
export interface Extent {
  readonly fleetId: number;
  readonly fromUs?: number | undefined;
  /** It is not included. */
  readonly toUs?: number | undefined;
  /** Whether they need the `held_labels` that their devices had then. */
  readonly withLabels: boolean;
  /** A condition on `device`. */
  readonly among?: Sql | undefined;
}

interface Series {
  /** Those of `time_index` that it has, besides `at_us` and `held_labels`. */
  readonly columns: Sql;
  /** Its rows as worked out from the events and rollups. */
  readonly derive: (extent: Extent) => Sql;
}

/** Each of a table's events that meet a condition, once. `values` are what to keep of one. */
function eventsIn(table: Sql, condition: Sql, values: Sql, extent: Extent): Sql {
  const { fleetId, fromUs = 0, toUs = TIME_MAX_US, withLabels, among = sql`1` } = extent;
  // Repeats are alike, so they can be filtered before FINAL, which costs far more for each row.
  return sql`(
      SELECT device, toUnixTimestamp64Micro(at) AS at_us, ${values} FROM ${table} FINAL
      PREWHERE ${condition} AND at >= ${timeSql(fromUs)} AND at < ${timeSql(toUs)}
      WHERE fleet_id = ${fleetId} AND ${among}
    ) AS measured ${withLabels ? joinLabels(fleetId, among) : sql``}`;
}

function ofEvents(table: Sql, condition: Sql, values: Sql, columns: Sql): Series {
  return {
    columns,
    derive: (extent) =>
      sql`SELECT at_us, ${labelsFor(extent)}, ${columns} FROM ${eventsIn(table, condition, values, extent)}`,
  };
}

function labelsFor({ withLabels }: Extent): Sql {
  return withLabels ? sql`held_labels` : sql`'' AS held_labels`;
}

/** Events one by one, in the form of `seconds`. */
export function eachEvent(extent: Extent): Sql {
  return sql`
    SELECT at_us, ${labelsFor(extent)}, 1 AS amount, posted AS notifications
    FROM ${eventsIn(sql`events`, sql`1`, sql`type = 'notification.posted' AS posted`, extent)}`;
}

const KEY_READ = sql`concatWithSeparator(' ', toString(scope), toString(store), key)`;

/** What the charts are drawn from. */
export const SERIES = {
  /** A device enters a state with an `amount` of 1, and leaves it with -1. Steps before `fromUs` are gathered at it. */
  steps: {
    columns: sql`device, held_status, held_reasons, amount`,
    derive: ({ toUs = TIME_MAX_US, ...extent }) => sql`
      SELECT step.1 AS at_us, ${labelsFor(extent)}, device, held_status, held_reasons, toInt64(step.2) AS amount
      FROM ${stretches({ ...extent, toUs })} ARRAY JOIN [(start_us, 1), (end_us, -1)] AS step WHERE at_us < ${toUs}`,
  },
  closures: ofEvents(sql`events`, sql`reason != ''`, sql`reason AS what`, sql`device, what`),
  causes: ofEvents(sql`device_changes`, sql`cause != ''`, sql`cause AS what`, sql`device, what`),
  fetches: ofEvents(
    sql`events`,
    sql`outcome != ''`,
    sql`outcome IN ('SERVERERROR', 'RESPONSETOOLARGE', 'ABANDONED', 'DISCONNECTED') AS failed,
      outcome NOT IN ('ABANDONED', 'DISCONNECTED') AS answered, latency_us`,
    sql`failed, answered, latency_us`,
  ),
  /** The `amount` of events in each second. */
  seconds: {
    columns: sql`amount, notifications`,
    derive: (extent) => sql`
      SELECT second * ${SECOND_US} AS at_us, held_labels, events AS amount, posted AS notifications FROM (
        SELECT intDiv(at_us, ${SECOND_US}) AS second, held_labels, sum(amount) AS events, sum(notifications) AS posted
        FROM (${eachEvent(extent)}) GROUP BY second, held_labels
      )`,
  },
  /** Reads of config keys. `what` is the scope, store and key. They have no labels, and may be repeated. */
  reads: {
    columns: sql`device, what, rank, version`,
    derive: ({ fleetId, toUs = TIME_MAX_US, among = sql`1` }) => sql`
      SELECT toUnixTimestamp64Micro(at) AS at_us, '' AS held_labels, device, ${KEY_READ} AS what, ${RANK} AS rank, version
      FROM events PREWHERE type = 'config.read' WHERE fleet_id = ${fleetId} AND at < ${timeSql(toUs)} AND ${among}`,
  },
} satisfies Record<string, Series>;
export type SeriesName = keyof typeof SERIES;

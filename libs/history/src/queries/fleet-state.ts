import { formatTime, labelsFromText, REASON_NAMES, reasonNames } from '@fleet-twin/events';
import { z } from 'zod';
import type { ClickHouse } from '../clickhouse';
import { type Sql, sql, timeSql } from '../sql';
import { changes, groupOf, LATEST, matches, type Selection } from './device-changes';
import { BY_REASON, BY_STATUS, byGroup, type Dimension, STATUS_NAMES } from './tally';

const Counts = z.object({
  devices: z.int().describe('Devices seen by that time'),
  network: z.record(z.enum(STATUS_NAMES), z.int()).describe('Devices by last known status'),
  reasons: z.record(z.enum(REASON_NAMES), z.int()).describe('Devices that hold each reason'),
});
type Counts = z.infer<typeof Counts>;

export const FleetState = Counts.extend({
  at: z.iso.datetime().nullable().describe('Null for the state after every stored event'),
  groups: z.record(z.string(), Counts).optional().describe('By the value of the label in groupBy'),
});
export type FleetState = z.infer<typeof FleetState>;

export const DeviceList = z.object({
  devices: z.array(
    z.object({
      device: z.string(),
      status: z.enum(STATUS_NAMES),
      reasons: z.array(z.enum(REASON_NAMES)),
      labels: z.record(z.string(), z.string()),
    }),
  ),
  next: z.string().nullable().describe('Pass this as `after` for the next page'),
});
export type DeviceList = z.infer<typeof DeviceList>;

export interface StateQuery extends Selection {
  readonly atUs?: number | undefined;
}

export interface DevicesQuery extends StateQuery {
  readonly status?: (typeof STATUS_NAMES)[number] | undefined;
  readonly after?: string | undefined;
  readonly limit: number;
}

/** Each selected device, with the `held_status`, `held_reasons` and `held_labels` that it had then. */
export function devicesAt(query: StateQuery): Sql {
  return sql`(
    SELECT device, ${LATEST.status} AS held_status, ${LATEST.reasons} AS held_reasons, ${LATEST.labels} AS held_labels
    FROM ${changes(query.fleetId)}
    WHERE ${query.atUs === undefined ? sql`1` : sql`at <= ${timeSql(query.atUs)}`}
    GROUP BY device HAVING ${matches(query)}
  )`;
}

interface CountRow {
  group: string;
  status: number;
  reasons: number;
  devices: number;
}

export async function fleetState(clickhouse: ClickHouse, query: StateQuery): Promise<FleetState> {
  const rows = await clickhouse.rows<CountRow>(sql`
    SELECT ${groupOf(query)} AS group, held_status AS status, held_reasons AS reasons, count() AS devices
    FROM ${devicesAt(query)} GROUP BY ALL`);
  const state: FleetState = {
    at: query.atUs === undefined ? null : formatTime(query.atUs),
    ...countsOf(rows),
  };
  if (query.groupBy !== undefined) {
    state.groups = Object.fromEntries(
      byGroup(rows).map(([group, groupRows]) => [group, countsOf(groupRows)]),
    );
  }
  return state;
}

function countsOf(rows: readonly CountRow[]): Counts {
  const count = (dimension: Dimension, column: 'status' | 'reasons') => {
    const counts = Object.fromEntries(dimension.names.map((name) => [name, 0]));
    for (const row of rows) for (const name of dimension.namesOf(row[column])) counts[name]! += row.devices;
    return counts;
  };
  return {
    devices: rows.reduce((sum, row) => sum + row.devices, 0),
    network: count(BY_STATUS, 'status') as Counts['network'],
    reasons: count(BY_REASON, 'reasons') as Counts['reasons'],
  };
}

/** In order of id. */
export async function listDevices(clickhouse: ClickHouse, query: DevicesQuery): Promise<DeviceList> {
  const hasStatus =
    query.status === undefined ? sql`1` : sql`held_status = ${STATUS_NAMES.indexOf(query.status)}`;
  const rows = await clickhouse.rows<{
    device: string;
    held_status: number;
    held_reasons: number;
    held_labels: string;
  }>(sql`
    SELECT * FROM ${devicesAt(query)}
    WHERE device > ${query.after ?? ''} AND ${hasStatus} ORDER BY device LIMIT ${query.limit + 1}`);
  const devices = rows.slice(0, query.limit).map((row) => ({
    device: row.device,
    status: STATUS_NAMES[row.held_status]!,
    reasons: reasonNames(row.held_reasons),
    labels: labelsFromText(row.held_labels || '{}'),
  }));
  return { devices, next: rows.length > query.limit ? devices.at(-1)!.device : null };
}

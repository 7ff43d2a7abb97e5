import { type Identity, TIME_MAX_US } from '@fleet-twin/events';
import { decodeTwin } from '@fleet-twin/twin';
import type { ClickHouse } from './clickhouse';
import { nativeRows, TIME } from './native';
import { comesAfter } from './queries/events';
import { joined, type Sql, sql, timeSql } from './sql';

/** Bounds the length of a query. */
const RUNS_MAX = 200;

/** A device's twin part of the way through a fold, which had got as far as this identity. */
export interface Checkpoint extends Identity {
  /** How many events it had folded. */
  readonly events: number;
  /** The latest date of those. */
  readonly lastUs: number;
  /** The `storedBeforeUs` of the snapshot that the fold began from, or 0. */
  readonly baseUs: number;
  /** The stored form, in Base64. */
  readonly twin: string;
}

const COLUMNS = [
  { name: 'fleet_id', type: 'UInt64' },
  { name: 'device', type: 'String' },
  { name: 'events', type: 'UInt64' },
  { name: 'boot', type: 'UInt32' },
  { name: 'seq', type: 'UInt64' },
  { name: 'last_at', type: TIME },
  { name: 'base', type: TIME },
  { name: 'twin', type: 'String' },
];

/** Each takes the place of its device's one with as many events. */
export function saveCheckpoints(
  clickhouse: ClickHouse,
  fleetId: number,
  checkpoints: readonly Checkpoint[],
): Promise<void> {
  const rows = checkpoints.map(({ device, events, boot, seq, lastUs, baseUs, twin }) => [
    fleetId,
    device,
    events,
    boot,
    seq,
    lastUs,
    baseUs,
    twin,
  ]);
  return clickhouse.insert('twin_checkpoints', nativeRows(COLUMNS, rows));
}

/**
 * The furthest checkpoint from which a fold up to a time can go on. It is checked against the events, and not by the
 * fleet's stamp, so that it outlasts inserts and serves a device that is still sending.
 */
export async function checkpointFor(
  clickhouse: ClickHouse,
  fleetId: number,
  device: string,
  atUs = TIME_MAX_US,
): Promise<Checkpoint | undefined> {
  const ofDevice = sql`fleet_id = ${fleetId} AND device = ${device}`;
  // A later fold either went further, or began again because the earlier one's checkpoints no longer held.
  const [found] = await clickhouse.rows<Omit<Checkpoint, 'device'>>(sql`
    SELECT events, boot, seq, toUnixTimestamp64Micro(last_at) AS lastUs, toUnixTimestamp64Micro(base) AS baseUs, twin
    FROM twin_checkpoints FINAL WHERE ${ofDevice} AND last_at <= ${timeSql(atUs)}
    ORDER BY saved_at DESC, events DESC LIMIT 1`);
  if (!found) return undefined;
  const checkpoint = { ...found, device };
  const passed = sql`${ofDevice} AND NOT ${comesAfter(found)} AND at <= ${timeSql(atUs)}`;
  return (await holdsAll(clickhouse, checkpoint, passed)) ? checkpoint : undefined;
}

/** Whether it lacks none of the events that it has passed. One may have come late, or be dated after its fold's time. */
async function holdsAll(clickhouse: ClickHouse, { twin, events }: Checkpoint, passed: Sql): Promise<boolean> {
  const runs = decodeTwin(Buffer.from(twin, 'base64'))
    .seen.slice(-RUNS_MAX)
    .map(([boot, firstSeq, lastSeq]) => sql`NOT (boot = ${boot} AND seq BETWEEN ${firstSeq} AND ${lastSeq})`);
  // The index answers this from the ends of the runs. Only events that are in no run make it worth counting them all.
  const others = await clickhouse.rows(
    sql`SELECT 1 FROM events WHERE ${joined([passed, ...runs], ' AND ')} LIMIT 1`,
  );
  if (others.length === 0) return true;
  const [stored] = await clickhouse.rows<{ events: number }>(
    sql`SELECT count() AS events FROM events FINAL WHERE ${passed}`,
  );
  return stored!.events === events;
}

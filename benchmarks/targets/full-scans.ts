// The baseline of the fleet's queries: plain SQL over the `events` table. It takes short cuts that hold for a
// simulated fleet and not for every fleet: each device begins with a boot, and its seq is small and rises with time.
import { NETWORK_STATUSES, Reason, REASON_NAMES } from '@fleet-twin/events';
import { type ClickHouse, sql } from '@fleet-twin/history';

const RANK = sql`bitShiftLeft(toUInt64(boot), 32) + seq`;
const SETS_REASONS = sql`type IN ('device.booted', 'network.status-changed', 'network.reasons-changed')`;

function sumBy<Row>(names: readonly string[], rows: Row[], share: (row: Row, name: string) => number) {
  return Object.fromEntries(
    names.map((name) => [name, rows.reduce((sum, row) => sum + share(row, name), 0)]),
  );
}

const holds = (reasons: number, name: string) => (reasons & Reason[name as keyof typeof Reason]) !== 0;

export async function scannedState(clickhouse: ClickHouse, fleetId: number, atUs: number) {
  const rows = await clickhouse.rows<{ held: string; bits: number; devices: number }>(sql`
    SELECT if(last_status = '', 'CONNECTING', toString(last_status)) AS held, bits, count() AS devices FROM (
      SELECT argMaxIf(status, ${RANK}, type != 'network.reasons-changed') AS last_status,
        argMax(reasons, ${RANK}) AS bits
      FROM events WHERE fleet_id = ${fleetId} AND ${SETS_REASONS} AND at <= fromUnixTimestamp64Micro(${atUs})
      GROUP BY device
    ) GROUP BY held, bits`);
  return {
    devices: rows.reduce((sum, { devices }) => sum + devices, 0),
    network: sumBy([...NETWORK_STATUSES, 'UNKNOWN'], rows, (row, name) =>
      row.held === name ? row.devices : 0,
    ),
    reasons: sumBy(REASON_NAMES, rows, (row, name) => (holds(row.bits, name) ? row.devices : 0)),
  };
}

/** For each bucket, the mean number of devices that held each reason. All that came before is one row for a device. */
export async function scannedTrend(
  clickhouse: ClickHouse,
  fleetId: number,
  { fromUs, toUs, everyUs }: { fromUs: number; toUs: number; everyUs: number },
) {
  const rows = await clickhouse.rows<{ bucket: number; bits: number; heldUs: number }>(sql`
    SELECT bucket, bits, sum(least(until, (bucket + 1) * ${everyUs}) - greatest(since, bucket * ${everyUs})) AS heldUs
    FROM (
      SELECT bits, since, leadInFrame(since, 1, toInt64(${toUs - fromUs}))
        OVER (PARTITION BY device ORDER BY since ROWS BETWEEN CURRENT ROW AND 1 FOLLOWING) AS until
      FROM (
        SELECT device, greatest(toUnixTimestamp64Micro(at) - ${fromUs}, 0) AS since, argMax(reasons, ${RANK}) AS bits
        FROM events WHERE fleet_id = ${fleetId} AND ${SETS_REASONS} AND at < fromUnixTimestamp64Micro(${toUs})
        GROUP BY device, since
      )
    ) ARRAY JOIN range(intDiv(since, ${everyUs}), intDiv(until - 1, ${everyUs}) + 1) AS bucket
    GROUP BY bucket, bits`);
  return Array.from({ length: (toUs - fromUs) / everyUs }, (_, bucket) => {
    const within = rows.filter((row) => row.bucket === bucket);
    const totals = sumBy(REASON_NAMES, within, (row, name) => (holds(row.bits, name) ? row.heldUs : 0));
    return Object.fromEntries(Object.entries(totals).map(([name, heldUs]) => [name, heldUs / everyUs]));
  });
}

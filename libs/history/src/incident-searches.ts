import type { ClickHouse } from './clickhouse';
import { nativeRows, readBlocks } from './native';
import { sql } from './sql';

const COLUMNS = [
  { name: 'fleet_id', type: 'UInt64' },
  { name: 'stamp', type: 'String' },
  { name: 'result', type: 'String' },
];

/** It takes the place of the fleet's last. */
export function saveSearch(
  clickhouse: ClickHouse,
  fleetId: number,
  stamp: string,
  result: string,
): Promise<void> {
  return clickhouse.insert('incident_searches', nativeRows(COLUMNS, [[fleetId, stamp, result]]));
}

/** Undefined unless one was saved with that stamp. */
export async function readSearch(
  clickhouse: ClickHouse,
  fleetId: number,
  stamp: string,
): Promise<string | undefined> {
  const bytes = await clickhouse.query(
    sql`SELECT result FROM incident_searches WHERE fleet_id = ${fleetId} AND stamp = ${stamp} LIMIT 1`,
    'Native',
  );
  return [...readBlocks(bytes)].flatMap(({ columns }) => columns[0]!.texts)[0];
}

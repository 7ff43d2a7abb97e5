import { type ClickHouse, sql } from '@fleet-twin/history';

export const FLEET_ID = 1;

/** For each of some devices, its number of rows and a hash of every column of them but the times of passage. */
export function rowsOf(clickhouse: ClickHouse, devices: readonly string[]): Promise<object[]> {
  return clickhouse.rows(sql`
    SELECT device, count() AS rows, hex(sum(hash)) AS hashes FROM (
      SELECT device, sipHash64(* EXCEPT (sent_at, stored_at)) AS hash FROM events
      WHERE device IN JSONExtract(${JSON.stringify(devices)}, 'Array(String)')
    ) GROUP BY device ORDER BY device`);
}

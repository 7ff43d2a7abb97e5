import type { ClickHouse } from './clickhouse';
import { sql } from './sql';

/**
 * Changes whenever a fleet's events or rollups do, and reads none of them: each insert and each deletion gives
 * a part a higher number. A merge changes it only by removing repeats.
 */
export async function historyStamp(clickhouse: ClickHouse, fleetId: number): Promise<string> {
  const rows = await clickhouse.rows<{ mark: number[] }>(sql`
    SELECT [max(max_block_number), maxIf(toInt64(data_version), data_version > min_block_number), toInt64(sumIf(rows, table != 'device_spans'))] AS mark
    FROM system.parts
    WHERE database = currentDatabase() AND table IN ('events', 'device_changes', 'device_spans') AND active
      AND partition_id = ${String(fleetId)}
    GROUP BY table ORDER BY table`);
  return rows.map(({ mark }) => mark.join('.')).join(' ');
}

import type { ClickHouse } from './clickhouse';
import { joined, type Sql, sql } from './sql';

/**
 * The `id`, `stamp` and `size` in rows of each of these fleets that has events. It reads none of them: an insert
 * gives a part a higher number, and a deletion leaves fewer rows. A merge changes a stamp only by removing repeats.
 */
export function stampsOf(fleetIds: readonly number[]): Sql {
  const partitions = [0, ...fleetIds].map((id) => sql`${String(id)}`);
  return sql`(
    SELECT toUInt64(partition_id) AS id, sumIf(rows, table = 'events') AS size, concatWithSeparator('.',
      maxIf(max_block_number, table = 'events'), size,
      maxIf(max_block_number, table = 'device_changes'), sumIf(rows, table = 'device_changes'),
      maxIf(max_block_number, table = 'device_spans')
    ) AS stamp
    FROM system.parts
    WHERE database = currentDatabase() AND table IN ('events', 'device_changes', 'device_spans') AND active
      AND partition_id IN (${joined(partitions, ', ')})
    GROUP BY id
  )`;
}

/** Changes whenever the events or the rollups of any of these fleets do. */
export async function historyStamp(clickhouse: ClickHouse, ...fleetIds: number[]): Promise<string> {
  const rows = await clickhouse.rows<{ stamp: string }>(
    sql`SELECT stamp FROM ${stampsOf(fleetIds)} ORDER BY id`,
  );
  return rows.map(({ stamp }) => stamp).join(' ');
}

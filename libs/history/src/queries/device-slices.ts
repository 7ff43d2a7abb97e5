import type { ClickHouse } from '../clickhouse';
import { type Sql, sql } from '../sql';

/** Conditions on `device`, in order of id, that cut a fleet into pieces of about so many events. No device is cut. */
export async function deviceSlices(
  clickhouse: ClickHouse,
  fleetId: number,
  sliceRows: number,
): Promise<Sql[]> {
  const cuts = await clickhouse.rows<{ first: string }>(sql`
    SELECT min(device) AS first FROM (
      SELECT device, sum(count()) OVER (ORDER BY device) AS rows FROM events WHERE fleet_id = ${fleetId} GROUP BY device
    ) GROUP BY intDiv(rows, ${sliceRows}) ORDER BY first`);
  return cuts.map(({ first }, index) => {
    const next = cuts[index + 1];
    return sql`device >= ${index > 0 ? first : ''} AND ${next ? sql`device < ${next.first}` : sql`1`}`;
  });
}

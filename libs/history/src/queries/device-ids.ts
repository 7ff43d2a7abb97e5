import type { ClickHouse } from '../clickhouse';
import { sql } from '../sql';

export interface DeviceIdsQuery {
  readonly fleetId: number;
  /** The id to go on from, which is not included. */
  readonly from?: string | undefined;
  readonly backwards?: boolean;
  readonly limit: number;
}

/** In order of id, or against it. It reads only as much of the fleet as it returns. */
export async function deviceIds(
  clickhouse: ClickHouse,
  { fleetId, from, backwards, limit }: DeviceIdsQuery,
): Promise<string[]> {
  const beyond = from === undefined ? sql`1` : backwards ? sql`device < ${from}` : sql`device > ${from}`;
  const rows = await clickhouse.rows<{ device: string }>(sql`
    SELECT DISTINCT device FROM device_spans WHERE fleet_id = ${fleetId} AND ${beyond}
    ORDER BY device ${backwards ? sql`DESC` : sql`ASC`} LIMIT ${limit}`);
  return rows.map(({ device }) => device);
}

import type { Finding } from '@fleet-twin/simulation';
import type { ClickHouse } from './clickhouse';
import { nativeRows } from './native';
import { sql } from './sql';

const COLUMNS = [
  { name: 'fleet_id', type: 'UInt64' },
  { name: 'findings', type: 'String' },
];

/** They take the place of those that the fleet had. */
export function saveFindings(
  clickhouse: ClickHouse,
  fleetId: number,
  findings: readonly Finding[],
): Promise<void> {
  return clickhouse.insert('run_findings', nativeRows(COLUMNS, [[fleetId, JSON.stringify(findings)]]));
}

/** Null if no run has audited the fleet. */
export async function readFindings(clickhouse: ClickHouse, fleetId: number): Promise<Finding[] | null> {
  const [row] = await clickhouse.rows<{ findings: string }>(
    sql`SELECT findings FROM run_findings FINAL WHERE fleet_id = ${fleetId}`,
  );
  return row ? (JSON.parse(row.findings) as Finding[]) : null;
}

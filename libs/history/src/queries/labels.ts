import type { ClickHouse } from '../clickhouse';
import { sql } from '../sql';

export interface LabelUse {
  readonly key: string;
  /** Up to a hundred, with `wanted` among them if any device has ever had it. */
  readonly values: string[];
}

/** The labels that a fleet's devices have had, for telling a filter that is mistyped from one that matches nothing now. */
export function labelsInUse(clickhouse: ClickHouse, fleetId: number, wanted: string): Promise<LabelUse[]> {
  return clickhouse.rows(sql`
    SELECT pair.1 AS key, arrayConcat(groupUniqArrayIf(pair.2, pair.2 = ${wanted}), arraySort(groupUniqArrayIf(100)(pair.2, pair.2 != ${wanted}))) AS values
    FROM (SELECT DISTINCT labels FROM device_changes WHERE fleet_id = ${fleetId} AND labels != '')
    ARRAY JOIN JSONExtractKeysAndValues(CAST(labels, 'String'), 'String') AS pair
    GROUP BY key ORDER BY key`);
}

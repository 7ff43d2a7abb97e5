import type { BatchHeader } from '@fleet-twin/events';
import type { ClickHouse } from './clickhouse';
import { nativeRows, TIME } from './native';

/** When the events that were put on the log at one moment could be seen in their twins. */
export interface TwinCommit extends BatchHeader {
  readonly visibleAtUs: number;
}

const COLUMNS = [
  { name: 'fleet_id', type: 'UInt64' },
  { name: 'sent_at', type: TIME },
  { name: 'visible_at', type: TIME },
];

/** Each fleet is a partition, and gets an insert of its own. */
export async function saveTwinCommits(clickhouse: ClickHouse, commits: readonly TwinCommit[]): Promise<void> {
  for (const id of new Set(commits.map(({ fleetId }) => fleetId))) {
    const rows = commits.flatMap(({ fleetId, sentAtUs, visibleAtUs }) =>
      fleetId === id ? [[fleetId, sentAtUs, visibleAtUs]] : [],
    );
    await clickhouse.insert('twin_commits', nativeRows(COLUMNS, rows));
  }
}

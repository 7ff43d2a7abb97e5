import type { ArchivedRecord, ConfigArchive } from '@fleet-twin/state-store';
import type { ClickHouse } from './clickhouse';
import { nativeRows } from './native';
import { sql } from './sql';

const COLUMNS = [
  { name: 'account_id', type: 'UInt64' },
  { name: 'stamp', type: 'UInt64' },
  { name: 'revision', type: 'UInt32' },
  ...['shelf', 'key', 'value'].map((name) => ({ name, type: 'String' })),
];

/** The copy from which a wiped config store is restored. Secrets reach it sealed, as they reach the store. */
export function configArchive(clickhouse: ClickHouse): ConfigArchive {
  return {
    save(records) {
      const rows = records.map(({ accountId, stamp, revision, shelf, key, value }) => [
        accountId,
        stamp,
        revision,
        shelf,
        key,
        value,
      ]);
      return clickhouse.insert('config_records', nativeRows(COLUMNS, rows));
    },
    after: (stamp, limit) =>
      clickhouse.rows<ArchivedRecord>(sql`
        SELECT account_id AS accountId, stamp, revision, shelf, key, value FROM config_records FINAL
        WHERE stamp > ${stamp} ORDER BY stamp LIMIT ${limit}`),
  };
}

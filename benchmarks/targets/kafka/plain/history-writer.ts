import type { ClickHouseClient } from '@clickhouse/client';
import { type DeviceEvent, FIELD_LIST, formatTime, labelsText } from '@fleet-twin/events';
import { columnName } from '@fleet-twin/history';
import { FLEET_ID } from '../stored-rows';

const BATCH_ROWS = 10_000;
const FLUSH_MS = 1000;

const COLUMNS = new Map<string, string>(FIELD_LIST.map(({ name }) => [name, columnName(name)]));

function rowOf({ device, boot, seq, atUs, fact, labels }: DeviceEvent): object {
  const row: Record<string, unknown> = { fleet_id: FLEET_ID, device, boot, seq, at: formatTime(atUs) };
  if (labels) row.labels = labelsText(labels);
  for (const [name, value] of Object.entries(fact)) row[COLUMNS.get(name) ?? name] = value;
  return row;
}

/** Inserts JSON rows in batches. The next batch gathers while one is inserted. */
export class HistoryWriter {
  private rows: object[] = [];
  private inserting: Promise<unknown> = Promise.resolve();

  constructor(private readonly clickhouse: ClickHouseClient) {
    setInterval(() => void this.flush(), FLUSH_MS);
  }

  async add(event: DeviceEvent): Promise<void> {
    if (this.rows.push(rowOf(event)) >= BATCH_ROWS) await this.flush();
  }

  private async flush(): Promise<void> {
    await this.inserting;
    if (this.rows.length === 0) return;
    this.inserting = this.clickhouse.insert({
      table: 'events',
      values: this.rows,
      format: 'JSONEachRow',
      clickhouse_settings: { date_time_input_format: 'best_effort', async_insert: 0 },
    });
    this.rows = [];
  }
}

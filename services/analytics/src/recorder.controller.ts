import type { LogRecord } from '@fleet-twin/event-log';
import { BatchReader } from '@fleet-twin/events';
import { ClickHouse, EventRows } from '@fleet-twin/history';
import { Consumes } from '@fleet-twin/service-kit';
import { Controller, Inject } from '@nestjs/common';
import { setImmediate } from 'node:timers/promises';

/** Each insert makes a part that ClickHouse later has to merge. */
const BATCHING = { bytes: 5 * 1024 * 1024, lingerMs: 2000 };
/** Bounds the memory of one insert, here and in the engine. */
const INSERT_ROWS = 500_000;
/** Each fleet is a partition, and ClickHouse refuses an insert into more than 100. */
const INSERT_FLEETS = 100;

/** Writes every event of the log to the history. */
@Controller()
export class RecorderController {
  /** Kept between deliveries for the sake of its buffers. */
  private readonly rows = new EventRows();

  constructor(@Inject(ClickHouse) private readonly clickhouse: ClickHouse) {}

  @Consumes('analytics', BATCHING)
  async record(records: readonly LogRecord[]): Promise<void> {
    const { rows } = this;
    rows.clear();
    const fleets = new Set<number>();
    for (const [index, { value }] of records.entries()) {
      const batch = new BatchReader(value);
      batch.forEach((event) => rows.add(event, batch));
      fleets.add(batch.fleetId);
      if (rows.count >= INSERT_ROWS || fleets.size === INSERT_FLEETS || index === records.length - 1) {
        await this.clickhouse.insert('events', rows.drain());
        fleets.clear();
      } else {
        await setImmediate();
      }
    }
  }
}

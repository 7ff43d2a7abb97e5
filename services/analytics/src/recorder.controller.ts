import type { Delivery } from '@fleet-twin/event-log';
import {
  BatchReader,
  holdsChanges,
  type LedgerChanges,
  MILLISECOND_US,
  unpackChanges,
} from '@fleet-twin/events';
import { ClickHouse, EventRows, INSERT_EVERY_US, saveConfigChanges } from '@fleet-twin/history';
import { Consumes, DroppedFleets } from '@fleet-twin/service-kit';
import { Controller, Inject } from '@nestjs/common';
import { setImmediate } from 'node:timers/promises';

/** Each insert makes a part that ClickHouse later has to merge. */
const BATCHING = { bytes: 5 * 1024 * 1024, lingerMs: INSERT_EVERY_US / MILLISECOND_US };
/** Bounds the memory of one insert, here and in the engine. */
const INSERT_ROWS = 500_000;
/** Each fleet is a partition, and ClickHouse refuses an insert into more than 100. */
const INSERT_FLEETS = 100;

/** Writes every event of the log to the history. */
@Controller()
export class RecorderController {
  /** Kept between deliveries for the sake of its buffers. */
  private readonly rows = new EventRows();

  constructor(
    @Inject(DroppedFleets) private readonly dropped: DroppedFleets,
    @Inject(ClickHouse) private readonly clickhouse: ClickHouse,
  ) {}

  @Consumes('analytics', BATCHING)
  async record({ records }: Delivery): Promise<void> {
    const { rows } = this;
    rows.clear();
    const fleets = new Set<number>();
    const insert = async () => {
      if (rows.count > 0) await this.clickhouse.insert('events', rows.drain());
      fleets.clear();
    };
    const changes: LedgerChanges[] = [];
    for (const { value } of records) {
      if (holdsChanges(value)) {
        changes.push(unpackChanges(value));
        continue;
      }
      const batch = new BatchReader(value);
      if (this.dropped.has(batch.fleetId)) continue;
      batch.forEach((event) => rows.add(event, batch));
      fleets.add(batch.fleetId);
      await (rows.count >= INSERT_ROWS || fleets.size === INSERT_FLEETS ? insert() : setImmediate());
    }
    await insert();
    await saveConfigChanges(
      this.clickhouse,
      changes.filter(({ ledgerId }) => !this.dropped.has(ledgerId)),
    );
  }
}

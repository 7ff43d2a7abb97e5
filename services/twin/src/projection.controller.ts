import type { LogRecord } from '@fleet-twin/event-log';
import { BatchReader, type DeviceEvent } from '@fleet-twin/events';
import { Consumes, DroppedFleets } from '@fleet-twin/service-kit';
import { type StoredTwin, TwinStore } from '@fleet-twin/state-store';
import { emptyTwin, encodeTwin, evolve, type Twin } from '@fleet-twin/twin';
import { Controller, Inject } from '@nestjs/common';
import { setImmediate } from 'node:timers/promises';
import { tryDecodeTwin } from './stored-twin';

/** Reading and writing a twin costs far more than folding an event, so a bulk load gathers many for each. */
const BATCHING = { bytes: 24 * 1024 * 1024, lingerMs: 6000 };

/** Null stands for a damaged twin. It is left as it is for `verify` and `rebuild`, and must not stop the log. */
type TwinsByDevice = Map<string, Twin | null>;

/** Keeps the stored twins up with the log: one read and one write per twin, however many events it got. */
@Controller()
export class ProjectionController {
  constructor(
    @Inject(DroppedFleets) private readonly dropped: DroppedFleets,
    @Inject(TwinStore) private readonly store: TwinStore,
  ) {}

  @Consumes('twin', BATCHING)
  async project(records: readonly LogRecord[]): Promise<void> {
    const commits: Promise<boolean>[] = [];
    try {
      for (const partition of new Set(records.map((record) => record.partition))) {
        const own = records.filter((record) => record.partition === partition);
        const expected = await this.store.position(partition);
        const twins = await this.fold(own);
        // The next partition is folded while this one is written. A failure is thrown below.
        commits.push(this.store.commit({ partition, expected, next: own.at(-1)!.offset + 1, twins }));
        commits.at(-1)!.catch(() => undefined);
        await setImmediate();
      }
    } finally {
      await Promise.allSettled(commits);
    }
    // The log then hands the records over again, and folding an event twice changes nothing.
    if ((await Promise.all(commits)).includes(false))
      throw new Error('another writer has changed the same twins.');
  }

  private async fold(records: readonly LogRecord[]): Promise<StoredTwin[]> {
    const fleets = new Map<number, TwinsByDevice>();
    for (const { value } of records) {
      const batch = new BatchReader(value);
      if (this.dropped.has(batch.fleetId)) continue;
      if (!fleets.has(batch.fleetId)) fleets.set(batch.fleetId, new Map());
      await this.foldBatch(batch, fleets.get(batch.fleetId)!);
    }
    return [...fleets].flatMap(([fleetId, twins]) =>
      [...twins].flatMap(([device, twin]) => (twin ? { fleetId, device, value: encodeTwin(twin) } : [])),
    );
  }

  /** An event whose twin is at hand is folded at once. The others wait for one read of all their twins. */
  private async foldBatch(batch: BatchReader, twins: TwinsByDevice): Promise<void> {
    const waiting: DeviceEvent[] = [];
    const apply = (event: DeviceEvent) => {
      const twin = twins.get(event.device);
      if (twin) evolve(twin, event);
      else if (twin === undefined) waiting.push(event);
    };
    batch.forEach(apply);
    const devices = [...new Set(waiting.map(({ device }) => device))];
    const stored = await this.store.read(batch.fleetId, devices);
    devices.forEach((device, index) =>
      twins.set(device, stored[index] ? tryDecodeTwin(stored[index]) : emptyTwin()),
    );
    waiting.forEach(apply);
  }
}

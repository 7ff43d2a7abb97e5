import { type Delivery, OutOfStep } from '@fleet-twin/event-log';
import { type BatchHeader, BatchReader, type DeviceEvent, holdsChanges } from '@fleet-twin/events';
import { Consumes, DroppedFleets } from '@fleet-twin/service-kit';
import { type PartitionCommit, TwinStore } from '@fleet-twin/state-store';
import { emptyTwin, encodeTwin, evolve, type Twin } from '@fleet-twin/twin';
import { Controller, Inject } from '@nestjs/common';
import { setImmediate } from 'node:timers/promises';
import { CommitTimes } from './commit-times';
import { tryDecodeTwin } from './stored-twin';
import { type StoredChange, Watchers } from './watchers';

/** Reading and writing a twin costs far more than folding an event, so a bulk load gathers many for each. */
const BATCHING = { bytes: 24 * 1024 * 1024, lingerMs: 6000, eager: true };
const EVENTS_PER_TURN = 500;

interface Folding {
  /** Null stands for a damaged twin. It is left as it is for `verify` and `rebuild`, and must not stop the log. */
  readonly twins: Map<string, Twin | null>;
  /** The stored form that each twin had, or undefined for one that is new. */
  readonly before: Map<string, Uint8Array | undefined>;
}

/** Keeps the stored twins up with the log: one read and one write per twin, however many events it got. */
@Controller()
export class ProjectionController {
  constructor(
    @Inject(DroppedFleets) private readonly dropped: DroppedFleets,
    @Inject(TwinStore) private readonly store: TwinStore,
    @Inject(Watchers) private readonly watchers: Watchers,
    @Inject(CommitTimes) private readonly times: CommitTimes,
  ) {}

  @Consumes('twin', BATCHING)
  async project({ records, spans }: Delivery): Promise<void> {
    const commits: Promise<boolean>[] = [];
    try {
      for (const { partition, from, to } of spans) {
        const own = records.filter((record) => record.partition === partition);
        const batches = own
          .flatMap(({ value }) => (holdsChanges(value) ? [] : new BatchReader(value)))
          .filter(({ fleetId }) => !this.dropped.has(fleetId));
        const place = { partition, expected: from ?? (await this.store.positions([partition]))[0], next: to };
        // The next partition is folded while this one is written. A failure is thrown below.
        commits.push(this.commit(place, await this.fold(batches), batches));
        commits.at(-1)!.catch(() => undefined);
        // A live delivery is too small to be worth a commit of the store for each partition.
        if (batches.reduce((sum, { count }) => sum + count, 0) >= EVENTS_PER_TURN) await setImmediate();
      }
    } finally {
      await Promise.allSettled(commits);
    }
    // The log then hands the records over again, and folding an event twice changes nothing.
    if ((await Promise.all(commits)).includes(false)) throw new OutOfStep();
  }

  private commit(
    place: Omit<PartitionCommit, 'twins'>,
    fleets: ReadonlyMap<number, Folding>,
    batches: readonly BatchHeader[],
  ): Promise<boolean> {
    const twins = [...fleets].flatMap(([fleetId, { twins, before }]) =>
      [...twins].flatMap(([device, twin]): StoredChange | [] =>
        twin ? { fleetId, device, value: encodeTwin(twin), before: before.get(device) } : [],
      ),
    );
    return this.store.commit({ ...place, twins }).then((committed) => {
      if (committed) {
        this.times.note(batches);
        this.watchers.publish(twins);
      }
      return committed;
    });
  }

  private async fold(batches: readonly BatchReader[]): Promise<Map<number, Folding>> {
    const fleets = new Map<number, Folding>();
    for (const batch of batches) {
      if (!fleets.has(batch.fleetId)) fleets.set(batch.fleetId, { twins: new Map(), before: new Map() });
      await this.foldBatch(batch, fleets.get(batch.fleetId)!);
    }
    return fleets;
  }

  /** An event whose twin is at hand is folded at once. The others wait for one read of all their twins. */
  private async foldBatch(batch: BatchReader, { twins, before }: Folding): Promise<void> {
    const waiting: DeviceEvent[] = [];
    const apply = (event: DeviceEvent) => {
      const twin = twins.get(event.device);
      if (twin) evolve(twin, event);
      else if (twin === undefined) waiting.push(event);
    };
    batch.forEach(apply);
    const devices = [...new Set(waiting.map(({ device }) => device))];
    const stored = await this.store.read(batch.fleetId, devices);
    devices.forEach((device, index) => {
      twins.set(device, stored[index] ? tryDecodeTwin(stored[index]) : emptyTwin());
      before.set(device, stored[index]);
    });
    waiting.forEach(apply);
  }
}

import type { LogRecord } from '@fleet-twin/event-log';
import { BatchReader, type DeviceEvent } from '@fleet-twin/events';
import { Consumes } from '@fleet-twin/service-kit';
import { type StoredTwin, TwinStore } from '@fleet-twin/state-store';
import { decodeTwin, emptyTwin, encodeTwin, evolve, UnreadableTwin } from '@fleet-twin/twin';
import { Controller, Inject } from '@nestjs/common';
import { setImmediate } from 'node:timers/promises';

type EventsByDevice = Map<string, DeviceEvent[]>;

/** Keeps the stored twins up with the log: one read and one write per twin, however many events it got. */
@Controller()
export class ProjectionController {
  constructor(@Inject(TwinStore) private readonly store: TwinStore) {}

  @Consumes('twin')
  async project(records: readonly LogRecord[]): Promise<void> {
    const commits: Promise<PromiseSettledResult<boolean>[]>[] = [];
    for (const partition of new Set(records.map((record) => record.partition))) {
      const own = records.filter((record) => record.partition === partition);
      const expected = await this.store.position(partition);
      const twins: StoredTwin[] = [];
      for (const [fleetId, events] of byFleetAndDevice(own)) await this.fold(fleetId, events, twins);
      // The next partition is folded while this one is written.
      commits.push(
        Promise.allSettled([this.store.commit({ partition, expected, next: own.at(-1)!.offset + 1, twins })]),
      );
      await setImmediate();
    }
    for (const result of (await Promise.all(commits)).flat()) {
      if (result.status === 'rejected') throw result.reason;
      // The log hands the records over again, and folding an event twice changes nothing.
      if (!result.value) throw new Error('another writer changed the twins of a partition.');
    }
  }

  private async fold(fleetId: number, events: EventsByDevice, twins: StoredTwin[]): Promise<void> {
    const devices = [...events.keys()];
    const stored = await this.store.read(fleetId, devices);
    devices.forEach((device, index) => {
      try {
        const before = stored[index] === undefined ? emptyTwin() : decodeTwin(stored[index]);
        twins.push({ fleetId, device, text: encodeTwin(events.get(device)!.reduce(evolve, before)) });
      } catch (error) {
        // A damaged twin stays as it is, for `verify` to find and `rebuild` to mend. It must not stop the log.
        if (!(error instanceof UnreadableTwin)) throw error;
      }
    });
  }
}

function byFleetAndDevice(records: readonly LogRecord[]): Map<number, EventsByDevice> {
  const fleets = new Map<number, EventsByDevice>();
  for (const { value } of records) {
    const batch = new BatchReader(value);
    const devices = fleets.get(batch.fleetId) ?? new Map<string, DeviceEvent[]>();
    fleets.set(batch.fleetId, devices);
    batch.forEach((event) => {
      const events = devices.get(event.device);
      if (events) events.push(event);
      else devices.set(event.device, [event]);
    });
  }
  return fleets;
}

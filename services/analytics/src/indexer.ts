import { quote } from '@fleet-twin/events';
import {
  buildTimeIndex,
  ClickHouse,
  type FleetRecord,
  INDEXED_EVENTS_MIN,
  mergeEvents,
  readFleets,
  unindexedAmong,
} from '@fleet-twin/history';
import { messageOf, repeat, type Repeating, Unavailable } from '@fleet-twin/resilience';
import { Leases } from '@fleet-twin/state-store';
import { Inject, Injectable, Logger } from '@nestjs/common';

const LOOK_EVERY_MS = 3000;
const LEASE_POLL_MS = 2000;
/** A fleet that keeps getting events is indexed for a tenth of the time at most. */
const REST_PER_WORK = 9;

/** Merges and indexes each large fleet, once it has stopped changing. Of several copies, one at a time does. */
@Injectable()
export class Indexer {
  private stamps = new Map<number, string>();
  private readonly restsUntilMs = new Map<number, number>();

  constructor(
    @Inject(ClickHouse) private readonly clickhouse: ClickHouse,
    @Inject(Leases) private readonly leases: Leases,
  ) {}

  start(): Repeating {
    return repeat(
      LOOK_EVERY_MS,
      (stopping) => this.pass(stopping),
      (error) => {
        if (!(error instanceof Unavailable))
          Logger.warn(
            `A fleet could not be indexed, which will be tried again: ${messageOf(error)}`,
            'Analytics',
          );
      },
    );
  }

  private async pass(stopping: AbortSignal): Promise<void> {
    const { clickhouse, restsUntilMs, stamps: before } = this;
    for (const [id, untilMs] of restsUntilMs) if (untilMs <= performance.now()) restsUntilMs.delete(id);
    const fleets = (await readFleets(clickhouse)).filter(
      ({ id, state }) => (state === 'ready' || state === 'stopped') && !restsUntilMs.has(id),
    );
    const lacking = await unindexedAmong(
      clickhouse,
      fleets.map(({ id }) => id),
      INDEXED_EVENTS_MIN,
    );
    this.stamps = new Map(lacking.map(({ id, stamp }) => [id, stamp]));
    for (const { id, stamp } of lacking)
      if (before.get(id) === stamp)
        await this.index(
          fleets.find((fleet) => fleet.id === id)!,
          stopping,
        );
  }

  private async index({ id: fleetId, name }: FleetRecord, stopping: AbortSignal): Promise<void> {
    const lease = await this.leases.take('indexing', { signal: stopping, pollMs: LEASE_POLL_MS });
    const begunMs = performance.now();
    try {
      // This comes first, as removing repeats changes the stamp. It may lack room or rights that the index has.
      await mergeEvents(this.clickhouse.aside(), fleetId, stopping).catch((error: unknown) => {
        stopping.throwIfAborted();
        Logger.warn(`The fleet ${quote(name)} could not be merged: ${messageOf(error)}`, 'Analytics');
      });
      // Another copy may have done it meanwhile.
      const [fleet] = await unindexedAmong(this.clickhouse, [fleetId], INDEXED_EVENTS_MIN);
      if (fleet && (await buildTimeIndex(this.clickhouse.aside(), fleet, stopping)))
        Logger.log(`The fleet ${quote(name)} has been indexed.`, 'Analytics');
    } finally {
      this.restsUntilMs.set(fleetId, performance.now() + REST_PER_WORK * (performance.now() - begunMs));
      await lease.release();
    }
  }
}

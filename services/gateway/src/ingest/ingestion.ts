import { EventLog } from '@fleet-twin/event-log';
import { BatchPartitioner, type DeviceEvent, identityKey, MILLISECOND_US, quote } from '@fleet-twin/events';
import type { FleetRecord, SelectedEvents } from '@fleet-twin/history';
import { sessionCorrections, type SessionReach } from '@fleet-twin/importers';
import { pagesOf } from '@fleet-twin/resilience';
import { AnalyticsService, ServiceError } from '@fleet-twin/service-kit';
import { Inject, Injectable } from '@nestjs/common';
import { Catalog, inState } from '../fleets/catalog';
import { Turns } from '../fleets/turns';

/** Events of requests that have not been answered yet, over all fleets. */
const WAITING_EVENTS_MAX = 1_000_000;
const PAGE_EVENTS = 25_000;
/** With more, the query reads all devices, as a list of ids would make it too long. */
const DEVICES_NAMED_MAX = 100;

export interface Stored {
  readonly fleetId: number;
  /** How many of a request's events were new. */
  readonly accepted: number;
}

interface Round {
  readonly requests: (readonly DeviceEvent[])[];
  /** For each request. */
  readonly stored: Promise<Stored[]>;
}

function refuseIfLive(fleet: FleetRecord | undefined): void {
  if (fleet?.source !== 'live') return;
  throw new ServiceError(
    'conflict',
    `The fleet ${quote(fleet.name)} is the record of a live run, and the next may replace it. Import into another.`,
  );
}

/**
 * Puts events on the log, except those that are stored already. Requests for a fleet that arrive while it
 * is busy share its next round, so many small requests cost about as much as one large one.
 */
@Injectable()
export class Ingestion {
  private readonly gathering = new Map<string, Round>();
  private waiting = 0;

  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(Turns) private readonly turns: Turns,
    @Inject(EventLog) private readonly log: EventLog,
    @Inject(AnalyticsService) private readonly analytics: AnalyticsService,
  ) {}

  /** Makes the fleet if need be. Resolves once the events can be queried. */
  async accept(fleet: string, events: readonly DeviceEvent[]): Promise<Stored> {
    if (this.waiting + events.length > WAITING_EVENTS_MAX) {
      throw new ServiceError(
        'unavailable',
        'Too many events are waiting to be stored. Send these again shortly.',
      );
    }
    const round = this.gathering.get(fleet) ?? this.openRound(fleet);
    const index = round.requests.push(events) - 1;
    this.waiting += events.length;
    try {
      return (await round.stored)[index]!;
    } finally {
      this.waiting -= events.length;
    }
  }

  /** Sets right the statuses that only the AWS events of several requests together show to be stale. */
  async mendSessions(fleet: string, { clients, ...range }: SessionReach): Promise<void> {
    const { id: fleetId } = await this.catalog.get(fleet);
    const devices = clients.size <= DEVICES_NAMED_MAX ? [...clients] : [];
    const query = {
      fleetId,
      devices,
      labels: [],
      ...range,
      reading: 'by-device',
      limit: PAGE_EVENTS,
    } as const;
    const pages = pagesOf<SelectedEvents>((after) => this.analytics.selectedEvents({ ...query, after }));
    async function* stored() {
      for await (const { events } of pages) yield events;
    }
    for await (const events of sessionCorrections(stored(), (device) => clients.has(device)))
      await this.accept(fleet, events);
  }

  private openRound(fleet: string): Round {
    const close = () => {
      if (this.gathering.get(fleet) === round) this.gathering.delete(fleet);
    };
    const stored = this.turns
      .take(fleet, () => {
        close();
        return this.store(fleet, round.requests);
      })
      .catch(async (error: unknown) => {
        // The turn's advice is to stop the run, after which a live fleet would refuse these all the same.
        if (error instanceof ServiceError && error.code === 'conflict')
          refuseIfLive(await this.catalog.find(fleet));
        throw error;
      });
    const round: Round = { requests: [], stored: stored.finally(close) };
    this.gathering.set(fleet, round);
    return round;
  }

  private async store(name: string, requests: Round['requests']): Promise<Stored[]> {
    const fleet = (await this.catalog.find(name)) ?? (await this.catalog.create(name, 'import', 'ready'));
    refuseIfLive(fleet);
    if (fleet.source === 'config') await this.catalog.save({ ...inState(fleet, 'ready'), source: 'import' });
    // A round that failed may have left events in the log that the history does not have yet.
    await this.log.settled();
    const known = new Set((await this.analytics.storedAmong(fleet.id, requests.flat())).map(identityKey));
    const partitioner = new BatchPartitioner(this.log.partitions);
    const stored = requests.map((events) => {
      const before = known.size;
      for (const event of events) {
        const key = identityKey(event);
        if (!known.has(key)) partitioner.add(event);
        known.add(key);
      }
      return { fleetId: fleet.id, accepted: known.size - before };
    });
    await this.log.append(partitioner.drain({ fleetId: fleet.id, sentAtUs: Date.now() * MILLISECOND_US }));
    await this.log.settled();
    return stored;
  }
}

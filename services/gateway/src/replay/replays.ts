import { EventLog } from '@fleet-twin/event-log';
import {
  BatchPartitioner,
  type DeviceEvent,
  formatSpeed,
  formatTime,
  InputError,
  MILLISECOND_US,
  quote,
} from '@fleet-twin/events';
import type { EventSelection, FleetRecord, SelectedEvents } from '@fleet-twin/history';
import { paced, pagesOf } from '@fleet-twin/resilience';
import { AnalyticsService, Patience, type Work } from '@fleet-twin/service-kit';
import { Inject, Injectable } from '@nestjs/common';
import { z } from 'zod';
import { Catalog } from '../fleets/catalog';
import { RunOutcome, Runs } from '../fleets/runs';
import type { Job } from '../jobs/jobs';
import { Cautioned, cautionsFor } from '../queries/cautions';
import { checkDevices, readPage } from '../queries/event-selection';

const Played = z.object({
  earlierEvents: z.int().describe('Events before `from`, which were copied to give the starting state'),
  events: z.int().describe('Events played'),
  reached: z.iso.datetime().nullable().describe('The time up to which it played'),
});
type Played = z.infer<typeof Played>;

export const ReplayReport = RunOutcome.extend({
  source: z.string(),
  speed: z.string(),
  ...Played.shape,
  ...Cautioned.shape,
});
export type ReplayReport = z.infer<typeof ReplayReport>;

/** Each page by time costs a pass over the fleet. */
const PAGE_EVENTS = 250_000;

/** Fleets that get the events of another, by the wall clock. */
@Injectable()
export class Replays {
  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(Runs) private readonly runs: Runs,
    @Inject(EventLog) private readonly log: EventLog,
    @Inject(Patience) private readonly patience: Patience,
    @Inject(AnalyticsService) private readonly analytics: AnalyticsService,
  ) {}

  /** The job's result is a ReplayReport. Whatever can be refused is refused before a fleet is replaced. */
  async start(
    source: FleetRecord,
    wanted: EventSelection,
    { into, speed, replace }: { readonly into: string; readonly speed: number; readonly replace: boolean },
  ): Promise<Job> {
    await checkDevices(this.analytics, source, wanted);
    // Twins are folded from every earlier event too, so any expiry matters.
    const { warnings } = await cautionsFor(this.analytics, source, wanted, 0);
    const { events, startUs, lastUs } = await this.analytics.eventSpan(wanted);
    if (events === 0)
      throw new InputError(
        `No event of the fleet ${quote(source.name)} matches, so there is nothing to play.`,
      );
    // A source that is still being written would never end.
    const selection = { ...wanted, toUs: wanted.toUs ?? lastUs };

    const produce = async (fleetId: number, work: Work) => {
      const played: Played = { earlierEvents: 0, events: 0, reached: null };
      const read = (reading: 'earlier' | 'by-time') =>
        pagesOf<SelectedEvents>((after) => {
          const query = { ...selection, reading, after, limit: PAGE_EVENTS };
          return this.patience.outlast(
            () => readPage(this.analytics, this.catalog, source.name, query),
            work,
          );
        });
      let finished = true;
      try {
        for await (const page of read('earlier')) {
          work.signal.throwIfAborted();
          await this.append(fleetId, page.events, false, work);
          work.onProgress({ share: 0, events: (played.earlierEvents += page.events.length) });
        }
        await this.patience.outlast(() => this.log.settled(), work);
        const beats = paced(read('by-time'), (event) => event.atUs, { startUs, speed }, work.signal);
        for await (const { items, atUs, behindMs } of beats) {
          await this.append(fleetId, items, speed !== Infinity, work);
          const at = (played.reached = formatTime(atUs));
          const share = Math.min(1, (atUs - startUs + 1) / (lastUs - startUs + 1));
          work.onProgress({ share, events: (played.events += items.length), behindMs, at });
        }
      } catch (error) {
        if (!work.signal.aborted || error !== work.signal.reason) throw error;
        finished = false;
      }
      return { report: { source: source.name, speed: formatSpeed(speed), ...played, warnings }, finished };
    };
    return this.runs.startLive(into, replace, produce, 'replay');
  }

  private async append(
    fleetId: number,
    events: readonly DeviceEvent[],
    live: boolean,
    work: Work,
  ): Promise<void> {
    if (events.length === 0) return;
    const partitioner = new BatchPartitioner(this.log.partitions);
    for (const event of events) partitioner.add(event);
    const batches = partitioner.drain({ fleetId, sentAtUs: Date.now() * MILLISECOND_US });
    await this.patience.outlast(() => this.log.append(batches, { live }), work);
  }
}

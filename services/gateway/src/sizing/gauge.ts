import {
  deriveSizing,
  logCosts,
  packed,
  type Period,
  phasesOf,
  type Sample,
  sendingsOf,
  type Sizing,
  type Target,
  withStandIns,
} from '@fleet-twin/analysis';
import { EventLog } from '@fleet-twin/event-log';
import { InputError, MILLISECOND_US, quote, SECOND_US } from '@fleet-twin/events';
import { AnalyticsService, TwinService, type Work } from '@fleet-twin/service-kit';
import { Inject, Injectable } from '@nestjs/common';

/** About so many events are packed, and so many copied within ClickHouse. */
const SAMPLE_EVENTS = { log: 100_000, disk: 1_000_000 };
/** Enough for the consumers' work to outweigh the syncs at its end. */
const DRAIN_EVENTS = 50_000;

/** A fleet whose events are all stored. */
export interface Subject extends Period {
  readonly name: string;
  readonly fleetId: number;
  readonly devices: number;
}

/** Measures what a stored fleet costs. It writes only to a scratch fleet, which may be the subject itself. */
@Injectable()
export class Gauge {
  constructor(
    @Inject(AnalyticsService) private readonly analytics: AnalyticsService,
    @Inject(TwinService) private readonly twins: TwinService,
    @Inject(EventLog) private readonly log: EventLog,
  ) {}

  async measure(subject: Subject, target: Target, scratchId: number, work: Work): Promise<Sizing> {
    const { analytics } = this;
    const { name, fleetId, devices, fromUs, toUs } = subject;
    const { signal } = work;
    const traffic = { devices, fromUs, toUs, ...(await analytics.traffic({ fleetId, fromUs, toUs })) };
    const phases = phasesOf(traffic);
    const { whole, steady } = phases;
    const done = (share: number) => {
      signal.throwIfAborted();
      work.onProgress({ share, events: whole.events });
    };
    const scale = target.devices / devices;
    // A whole number of samples make the fleet, so that their laps lie evenly over each other.
    const sampleOf = (events: number, of: number) => ({
      fleetId,
      fromUs: steady.fromUs,
      toUs: steady.toUs,
      devices: Math.ceil(of / Math.max(1, Math.ceil((steady.events * of) / devices / events))),
      eventsMax: 2 * events,
    });
    done(0.1);

    const query = sampleOf(SAMPLE_EVENTS.log, target.devices);
    const sample = { ...steady, events: await analytics.sample(query) };
    if (sample.events.length === 0)
      throw new InputError(
        `${quote(name)} has no events after its boot burst, so there is no day to size. Measure for longer.`,
      );
    const feed = { ...target, perSecond: steady.perSecond * scale };
    const log = logCosts(sample, feed, { fleetId, sentAtUs: Date.now() * MILLISECOND_US });
    done(0.3);

    const twins = await this.twins.lengths(fleetId, signal);
    if (twins.twins.length === 0)
      throw new InputError(`${quote(name)} has no stored twins. Run fleet-twin rebuild on it.`);
    await this.twins.saveTimings();
    const storedBytes = await analytics.diskBytes(fleetId);
    done(0.4);

    const disk = await analytics.measureLiveCopy(
      { ...sampleOf(SAMPLE_EVENTS.disk, devices), ownerId: scratchId, sendEveryUs: target.sendEveryUs },
      signal,
    );
    done(0.8);

    const drain = await this.drain(sample, target, whole.peak * scale, scratchId);
    done(1);
    return deriveSizing(name, { traffic, phases, log, drain, twins, storedBytes, disk }, target);
  }

  /** Times a backlog of live batches. All go to one partition, so that one copy of each consumer takes them. */
  private async drain(sample: Sample, target: Target, perSecond: number, fleetId: number) {
    const { log } = this;
    const load = withStandIns(sample, DRAIN_EVENTS, perSecond);
    const header = { fleetId, sentAtUs: Date.now() * MILLISECOND_US };
    const batches = packed(sendingsOf(load, { ...target, perSecond }), target.partitions, header);
    await log.settled();
    const startMs = performance.now();
    await log.append(batches.map(({ value }) => ({ partition: fleetId % log.partitions, value })));
    await log.settled();
    return {
      events: load.events.length,
      seconds: ((performance.now() - startMs) * MILLISECOND_US) / SECOND_US,
    };
  }
}

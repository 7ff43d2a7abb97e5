import { type DeviceEvent, EventDigest, FETCH_OUTCOMES, formatTime } from '@fleet-twin/events';
import { PagePool } from '@fleet-twin/microvisor';
import { z } from 'zod';
import { ConfigServiceModel } from './config-service-model';
import type { DeviceActor, World } from './device-actor';
import { FaultReport, NetworkOutage } from './faults';
import { Outbox } from './outbox';
import { populate } from './population';
import type { Scenario } from './scenario/schema';
import { Scheduler } from './scheduler';
import { QueueReport } from './worker-queue';

export const RunReport = z.object({
  devices: z.int(),
  events: z.int(),
  digest: z.string().describe('A fingerprint of the events, equal for equal scenario and seed'),
  seed: z.int(),
  start: z.iso.datetime(),
  end: z.iso.datetime(),
  cloud: z.object({ config: QueueReport }),
  fetches: z.record(z.enum(FETCH_OUTCOMES), z.int()).describe('Config fetches by how they ended'),
  faults: z.array(FaultReport),
});
export type RunReport = z.infer<typeof RunReport>;

/** One run of a scenario in virtual time. The caller sets the pace, and gets each device's events in order. */
export class Simulation {
  /** The devices that have booted. */
  readonly actors: DeviceActor[] = [];
  private readonly world: World;
  private readonly outages: NetworkOutage[];
  private readonly digest = new EventDigest();
  private readonly fetches = Object.fromEntries(
    FETCH_OUTCOMES.map((outcome) => [outcome, 0]),
  ) as RunReport['fetches'];

  constructor(
    private readonly scenario: Scenario,
    onEvent: (event: DeviceEvent) => void,
  ) {
    const scheduler = new Scheduler(scenario.start, scenario.start + scenario.duration);
    this.world = {
      seed: scenario.seed,
      scheduler,
      pages: new PagePool(),
      configService: new ConfigServiceModel(scheduler, scenario),
      outbox: new Outbox((event) => {
        this.digest.add(event);
        if (event.fact.type === 'config.fetch-ended') this.fetches[event.fact.outcome]++;
        onEvent(event);
      }),
    };
    for (const group of scenario.groups) populate(group, this.world, this.actors);
    this.outages = scenario.faults.map(
      (fault, index) => new NetworkOutage(fault, `fault ${index}`, this.actors, this.world),
    );
  }

  get finished(): boolean {
    return this.world.scheduler.nextUs === Infinity;
  }

  /** How far the run has come. */
  get nowUs(): number {
    const { scheduler } = this.world;
    return this.finished ? scheduler.endUs : scheduler.nowUs;
  }

  /** Runs until at least this many more events have been reported, or to the end. */
  runEvents(count: number): void {
    const { outbox, scheduler } = this.world;
    for (const target = outbox.count + count; outbox.count < target && !this.finished;) scheduler.step();
    outbox.flush();
  }

  /** Runs everything due up to and including a time. */
  runUntil(timeUs: number): void {
    const { outbox, scheduler } = this.world;
    while (!this.finished && scheduler.nextUs <= timeUs) scheduler.step();
    outbox.flush();
  }

  report(): RunReport {
    const { seed, start } = this.scenario;
    return {
      devices: this.actors.length,
      events: this.digest.count,
      digest: this.digest.hex,
      seed,
      start: formatTime(start),
      end: formatTime(this.nowUs),
      cloud: { config: this.world.configService.queue.report(start, this.nowUs) },
      fetches: { ...this.fetches },
      faults: this.outages.map((outage) => outage.report()),
    };
  }
}

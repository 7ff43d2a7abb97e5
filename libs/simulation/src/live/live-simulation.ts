import {
  type DeviceEvent,
  formatTime,
  InputError,
  isRecord,
  MILLISECOND_US,
  quote,
  suggest,
} from '@fleet-twin/events';
import { z } from 'zod';
import type { Capacity } from '../cloud/service-model';
import type { DeviceActor } from '../device/device-actor';
import { ScheduledFault } from '../faults/scheduled-fault';
import { type Part, portion } from '../part';
import type { Population } from '../population';
import { checkFault } from '../scenario/cross-checks';
import { ScenarioDocument } from '../scenario/document';
import { type Fault, readFault } from '../scenario/faults';
import { givenError } from '../scenario/problems';
import type { FirmwareLoader } from '../scenario/programs';
import { resized } from '../scenario/read-scenario';
import { DEVICES_MAX, type Scenario } from '../scenario/schema';
import { RunReport, Simulation, STEPS_BETWEEN_PAUSES } from '../simulation';
import { type LiveCloud, LiveConfig } from './live-config';

export const LiveReport = RunReport.extend({
  live: z.object({
    until: z.iso.datetime().describe('When it ends, unless it is stopped first'),
    behindMs: z.number().describe('How far its clock is behind the wall clock'),
    behindMaxMs: z.number(),
    groups: z
      .array(z.object({ name: z.string(), devices: z.int() }))
      .describe('The devices that are in service'),
    attached: z.int().describe('Devices that remote clients drive'),
    parts: z
      .array(z.object({ part: z.int(), process: z.string(), devices: z.int(), behindMs: z.number() }))
      .optional()
      .describe('Of a fleet that is split'),
  }),
});
export type LiveReport = z.infer<typeof LiveReport>;

/** A live run's events wait this long for company, as each slice costs the log and the twin store a sync. */
export const LIVE_SLICE_US = 50 * MILLISECOND_US;

/** The report lists the latest. */
const FAULTS_KEPT = 1000;

/** A run that the caller keeps in step with a clock, and that can be changed as it goes. */
export class LiveSimulation extends Simulation {
  /** Updates add to the labels that a later fault can aim at. */
  private readonly updates: Fault[];
  private faultsMade: number;

  constructor(scenario: Scenario, onEvent: (event: DeviceEvent) => void, cloud: LiveCloud, part?: Part) {
    const { gateway, http } = scenario.cloud;
    const config = portionOf(scenario.cloud.config, part);
    const own = {
      ...scenario,
      cloud: { gateway: gateway && portionOf(gateway, part), config, http: portionOf(http, part) },
    };
    // Each part sees a fault that changes a config, and one change is enough.
    const reach = part?.index ? { ...cloud, write: () => undefined } : cloud;
    super(own, onEvent, new LiveConfig(config, reach), part);
    this.updates = scenario.faults.filter(({ kind }) => kind === 'update-rollout');
    this.faultsMade = scenario.faults.length;
  }

  /** With nothing left to do it still waits for its end, as an order may come. */
  override get finished(): boolean {
    return this.clockUs >= this.world.scheduler.endUs;
  }

  /** When it next has something to do. */
  get nextUs(): number {
    const { nextUs, endUs } = this.world.scheduler;
    return Math.min(nextUs, endUs);
  }

  /** Brings the clock up to a time, which is asked for before each step, unless `pause` ends that sooner. */
  advance(limitUs: () => number, pause?: () => boolean): void {
    const { scheduler } = this.world;
    const untilUs = () => Math.min(limitUs(), scheduler.endUs);
    for (let steps = 1; scheduler.nextUs <= untilUs(); steps++) {
      scheduler.step();
      if (steps % STEPS_BETWEEN_PAUSES === 0 && pause?.()) return;
    }
    scheduler.nowUs = Math.max(scheduler.nowUs, untilUs());
  }

  /** All that it has made, let out or not. */
  get events(): number {
    return this.outbox.count;
  }

  /** Lets out the events that it holds. */
  flush(): void {
    this.outbox.flush();
  }

  /** Runs something at a time, or as soon as can be if that has passed. */
  at(timeUs: number, action: () => void): void {
    this.world.scheduler.after(Math.max(0, timeUs - this.clockUs), action);
  }

  device(id: string): DeviceActor | undefined {
    return this.populations.find((population) => population.find(id))?.find(id);
  }

  /** The index of the part that runs a device, if that is not this one. */
  otherPartOf(id: string): number | undefined {
    const index = this.populations
      .map((population) => population.partOf(id))
      .find((each) => each !== undefined);
    return index === (this.world.part?.index ?? 0) ? undefined : index;
  }

  /**
   * Up to a number of devices that are in service and have no driver, from one group or from any, those
   * without firmware first.
   */
  freeDevices(count: number, group: string | undefined): DeviceActor[] {
    const free: DeviceActor[] = [];
    const works = ({ group }: Population) => Number(group.firmware.run !== undefined);
    for (const population of group === undefined
      ? this.populations.toSorted((a, b) => works(a) - works(b))
      : [this.population(group)]) {
      for (const actor of population.inService())
        if (!actor.driver && free.push(actor) === count) return free;
    }
    return free;
  }

  /** Sets the size of one group or, in the scenario's proportions, of the whole fleet. */
  resize(devices: number, group?: string): void {
    const { populations, scenario } = this;
    const chosen = group === undefined ? undefined : this.population(group);
    const sizes = chosen
      ? populations.map((population) => (population === chosen ? devices : population.whole))
      : resized(scenario.groups, devices).map((each) => each.devices);
    if (sizes.reduce((sum, size) => sum + size) > DEVICES_MAX)
      throw new InputError(
        `The fleet would be past the limit of ${DEVICES_MAX.toLocaleString('en-US')} devices.`,
      );
    populations.forEach((population, index) => population.resize(sizes[index]!));
  }

  /** The fault is written as in a scenario. Its `at` counts from now, and may be left out. */
  inject(text: string, load?: FirmwareLoader): void {
    const { data } = new ScenarioDocument(text, 'fault');
    const fault = readFault(isRecord(data) ? { at: '0s', ...data } : data, load);
    const problems = checkFault(fault, { ...this.scenario, faults: this.updates }, true);
    if (this.clockUs + fault.at >= this.world.scheduler.endUs)
      problems.push({ path: ['at'], message: 'is after the end of the run.' });
    if (problems.length > 0) throw givenError('fault', problems);
    if (fault.kind === 'update-rollout') keepLatest(this.updates, fault);
    keepLatest(this.faults, new ScheduledFault(fault, `fault ${this.faultsMade++}`, this.actors, this.world));
  }

  liveReport(behindUs: number, behindMaxUs: number): LiveReport {
    this.flush();
    return {
      ...this.report(),
      live: {
        until: formatTime(this.world.scheduler.endUs),
        behindMs: Math.round(behindUs / MILLISECOND_US),
        behindMaxMs: Math.round(behindMaxUs / MILLISECOND_US),
        groups: this.populations.map(({ group, wanted }) => ({ name: group.name, devices: wanted })),
        attached: this.actors.reduce((sum, { driver }) => sum + (driver ? 1 : 0), 0),
      },
    };
  }

  private population(name: string): Population {
    const found = this.populations.find(({ group }) => group.name === name);
    if (found) return found;
    const names = this.populations.map(({ group }) => group.name);
    throw new InputError(`group: there is no ${quote(name)}. ${suggest(name, names)}`);
  }
}

/** Each part models a share of a service, for its own devices. */
function portionOf<Model extends Capacity>(model: Model, part: Part | undefined): Model {
  if (!part) return model;
  const { workers, queue, rate } = model;
  return {
    ...model,
    workers: Math.max(1, portion(workers, part)),
    queue: queue && portion(queue, part),
    rate: rate && rate / part.count,
  };
}

function keepLatest<T>(list: T[], item: T): void {
  if (list.push(item) > FAULTS_KEPT) list.shift();
}

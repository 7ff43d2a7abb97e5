import { formatTime, labelOf } from '@fleet-twin/events';
import { z } from 'zod';
import type { DeviceActor } from '../device/device-actor';
import { roundedFor } from '../part';
import { fixedDraw } from '../random';
import type { Fault } from '../scenario/faults';
import type { Receiver } from '../scheduler';
import type { World } from '../world';
import { disables, spanOf } from './spans';
import { type Strike, strikeOf } from './strikes';

export const FaultReport = z.object({
  kind: z.string(),
  start: z.iso.datetime(),
  end: z.iso.datetime().describe('When it lets go of its last device or, if it never does, when it hits it'),
  devices: z.int().describe('How many devices it hit before the run ended'),
});
export type FaultReport = z.infer<typeof FaultReport>;

const AIMS = 0;
const STARTS = 1;
const ENDS = 2;

/** Picks a fault's devices when its time comes, and strikes and releases each in its turn. */
export class ScheduledFault implements Receiver {
  private readonly startUs: number;
  private readonly forUs: number | undefined;
  private readonly strike: Strike;
  private targets: readonly DeviceActor[] = [];
  private started = 0;
  private ended = 0;

  /** `name` makes each fault pick its own share of the devices. */
  constructor(
    private readonly fault: Fault,
    private readonly name: string,
    private readonly actors: readonly DeviceActor[],
    private readonly world: World,
  ) {
    this.startUs = world.scheduler.nowUs + fault.at;
    this.forUs = 'for' in fault ? fault.for : undefined;
    this.strike = strikeOf(fault, name);
    world.scheduler.schedule(this.startUs, this, AIMS);
  }

  receive(signal: number): void {
    const { scheduler } = this.world;
    const { strike, forUs } = this;
    if (signal === AIMS) {
      strike.begin?.(this.world);
      this.targets = this.aim();
    }
    if (signal === ENDS) {
      while (this.turnUs(this.ended) + forUs! <= scheduler.nowUs && this.ended < this.started)
        this.release(this.targets[this.ended++]!);
      scheduler.schedule(this.turnUs(this.ended) + forUs!, this, ENDS);
      return this.forgetTargetsAfter(this.ended);
    }
    while (this.turnUs(this.started) <= scheduler.nowUs) this.hit(this.targets[this.started++]!);
    scheduler.schedule(this.turnUs(this.started), this, STARTS);
    if (signal === AIMS && forUs !== undefined) scheduler.schedule(this.startUs + forUs, this, ENDS);
    if (forUs === undefined) this.forgetTargetsAfter(this.started);
  }

  report(): FaultReport {
    const { fault, startUs, started } = this;
    return {
      kind: fault.kind,
      start: formatTime(startUs),
      end: formatTime(startUs - fault.at + spanOf(fault).endUs),
      devices: started,
    };
  }

  private hit(actor: DeviceActor): void {
    if (disables(this.fault)) this.world.troubles?.disable(actor, 1);
    this.strike.start(actor);
  }

  private release(actor: DeviceActor): void {
    this.strike.end?.(actor);
    if (disables(this.fault)) this.world.troubles?.disable(actor, -1);
  }

  /** A live fleet may get faults for months, and each is kept for the report. */
  private forgetTargetsAfter(done: number): void {
    if (done === this.targets.length) this.targets = [];
  }

  /** When it hits one of its devices. They are spread evenly, and past the last there is none. */
  private turnUs(index: number): number {
    const { length } = this.targets;
    return index < length ? this.startUs + Math.floor((this.fault.over * index) / length) : Infinity;
  }

  /** Exactly the fault's share of the devices that it is aimed at. */
  private aim(): DeviceActor[] {
    const { group, labels, share } = this.fault;
    const { part } = this.world;
    const wanted = Object.entries(group === undefined ? labels : { ...labels, group });
    const aimedAt = this.actors.filter(
      (actor) =>
        !actor.conditions.retired && wanted.every(([key, value]) => labelOf(actor.labels, key) === value),
    );
    return aimedAt
      .map((actor) => ({ actor, rank: fixedDraw(this.world.seed, `${this.name}/${actor.id}`) }))
      .sort((a, b) => a.rank - b.rank)
      .slice(0, part ? roundedFor(share * aimedAt.length, part) : Math.round(share * aimedAt.length))
      .map(({ actor }) => actor);
  }
}

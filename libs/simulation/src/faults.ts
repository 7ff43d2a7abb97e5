import { formatTime, labelOf } from '@fleet-twin/events';
import { z } from 'zod';
import type { DeviceActor, World } from './device-actor';
import { fixedDraw } from './random';
import type { Fault } from './scenario/schema';
import type { Receiver } from './scheduler';

export const FaultReport = z.object({
  kind: z.string(),
  start: z.iso.datetime(),
  end: z.iso.datetime(),
  devices: z.int().describe('How many devices it hit: none if the run ended first'),
});
export type FaultReport = z.infer<typeof FaultReport>;

const STARTS = 0;
const ENDS = 1;

/** Takes coverage from some devices for a while. */
export class NetworkOutage implements Receiver {
  private readonly startUs: number;
  private hit: readonly DeviceActor[] = [];
  private hitCount = 0;

  /** `name` makes each fault pick its own share of the devices. */
  constructor(
    private readonly fault: Fault,
    private readonly name: string,
    private readonly actors: readonly DeviceActor[],
    private readonly world: World,
  ) {
    this.startUs = world.scheduler.nowUs + fault.at;
    world.scheduler.schedule(this.startUs, this, STARTS);
  }

  receive(signal: number): void {
    if (signal === STARTS) {
      this.hit = this.targets();
      this.hitCount = this.hit.length;
      for (const actor of this.hit) actor.loseCoverage();
      this.world.scheduler.schedule(this.startUs + this.fault.for, this, ENDS);
    } else {
      for (const actor of this.hit) actor.regainCoverage();
      this.hit = [];
    }
  }

  report(): FaultReport {
    const { fault, startUs, hitCount } = this;
    return {
      kind: fault.kind,
      start: formatTime(startUs),
      end: formatTime(startUs + fault.for),
      devices: hitCount,
    };
  }

  /** Exactly the fault's share of the devices that it is aimed at. */
  private targets(): DeviceActor[] {
    const { group, labels, share } = this.fault;
    const wanted = Object.entries(group === undefined ? labels : { ...labels, group });
    const aimedAt = this.actors.filter((actor) =>
      wanted.every(([key, value]) => labelOf(actor.labels, key) === value),
    );
    return aimedAt
      .map((actor) => ({ actor, rank: fixedDraw(this.world.seed, `${this.name}/${actor.id}`) }))
      .sort((a, b) => a.rank - b.rank)
      .slice(0, Math.round(share * aimedAt.length))
      .map(({ actor }) => actor);
  }
}

import type { Labels } from '@fleet-twin/events';
import { CLEAR } from './device/conditions';
import { DeviceActor } from './device/device-actor';
import { fixedDraw, pickByShare } from './random';
import type { Group } from './scenario/schema';
import type { Receiver } from './scheduler';
import type { World } from './world';

const RETIRED = { ...CLEAR, noPower: true, retired: true };

/**
 * A group's devices, NAME-0 and up. A device's id, labels and chances do not depend on the fleet's size.
 *
 * Each is made only as it boots, so that all its objects lie together in memory. A large fleet runs a fifth
 * faster for it.
 */
export class Population implements Receiver {
  /** The size that it has, or is on its way to. */
  wanted = 0;
  private size = 0;
  /** By number. Those past the size have been switched off. */
  private readonly members: DeviceActor[] = [];
  private readonly choices: [key: string, spread: Group['labels'][string]][];
  private readonly shared = new Map<string, Labels>();

  /** Each device joins `actors` as it is made. */
  constructor(
    readonly group: Group,
    private readonly world: World,
    private readonly actors: DeviceActor[],
  ) {
    this.choices = Object.entries(group.labels);
    this.resize(group.devices);
  }

  *inService(): Generator<DeviceActor> {
    for (let index = 0; index < this.size; index++) yield this.members[index]!;
  }

  find(id: string): DeviceActor | undefined {
    const actor = this.members[Number(id.slice(this.group.name.length + 1))];
    return actor?.id === id ? actor : undefined;
  }

  /** Each device comes or goes in a step of its own, so that a large change does not hold up the run. */
  resize(wanted: number): void {
    const { scheduler } = this.world;
    for (let steps = Math.abs(wanted - this.wanted); steps > 0; steps--)
      scheduler.schedule(scheduler.nowUs, this, 0);
    this.wanted = wanted;
  }

  receive(): void {
    if (this.size > this.wanted) this.members[--this.size]!.impose(RETIRED);
    else if (this.size === this.wanted) return;
    else if (this.size < this.members.length) this.members[this.size++]!.lift(RETIRED);
    else this.make(`${this.group.name}-${this.size++}`);
  }

  private make(id: string): void {
    const { group, world } = this;
    const actor = new DeviceActor(id, this.labelsOf(id), group.firmware, group, world);
    this.members.push(actor);
    this.actors.push(actor);
    actor.boot('power-on');
  }

  private labelsOf(id: string): Labels {
    const { group, world, shared } = this;
    const chosen = this.choices.map(
      ([key, spread]) => [key, pick(spread, fixedDraw(world.seed, `${key}=${id}`))] as const,
    );
    const combination = JSON.stringify(chosen);
    if (!shared.has(combination)) {
      // Firmware can see them, and must not change them.
      const labels = { firmware: group.firmware.name, ...Object.fromEntries(chosen), group: group.name };
      shared.set(combination, Object.freeze(labels));
    }
    return shared.get(combination)!;
  }
}

function pick(spread: Group['labels'][string], draw: number): string {
  return (pickByShare(spread, draw) ?? spread.at(-1)!).value;
}

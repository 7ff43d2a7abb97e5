import type { Labels } from '@fleet-twin/events';
import { CLEAR } from './device/conditions';
import { DeviceActor } from './device/device-actor';
import { type Part, portion, WHOLE } from './part';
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
  /** The size that the group has, or is on its way to. */
  whole = 0;
  /** How many of those are in this run's part of the fleet. */
  wanted = 0;
  private size = 0;
  /** In order of number. Those past the size have been switched off. */
  private readonly members: DeviceActor[] = [];
  private readonly choices: [key: string, spread: Group['labels'][string]][];
  private readonly part: Part;
  private readonly shared = new Map<string, Labels>();

  /** Each device joins `actors` as it is made. They boot evenly over `rampUpUs`. */
  constructor(
    readonly group: Group,
    private readonly world: World,
    private readonly actors: DeviceActor[],
    rampUpUs: number,
  ) {
    this.choices = Object.entries(group.labels);
    this.part = world.part ?? WHOLE;
    this.resize(group.devices, rampUpUs);
  }

  *inService(): Generator<DeviceActor> {
    for (let index = 0; index < this.size; index++) yield this.members[index]!;
  }

  find(id: string): DeviceActor | undefined {
    const actor = this.members[Math.floor(this.numberIn(id) / this.part.count)];
    return actor?.id === id ? actor : undefined;
  }

  /** The index of the part that runs a device, if it is one of this group's. */
  partOf(id: string): number | undefined {
    const number = this.numberIn(id);
    const isMember =
      Number.isInteger(number) && number >= 0 && number < this.whole && id === this.idOf(number);
    return isMember ? number % this.part.count : undefined;
  }

  /** Each device comes or goes in a step of its own, so that a large change does not hold up the run. */
  resize(whole: number, overUs = 0): void {
    const { scheduler } = this.world;
    const wanted = portion(whole, this.part);
    // A ramp that is still under way has steps to come, and these do not wait for them.
    const steps = Math.abs(wanted - this.size);
    for (let step = 0; step < steps; step++)
      scheduler.schedule(scheduler.nowUs + Math.floor((overUs * step) / steps), this, 0);
    this.whole = whole;
    this.wanted = wanted;
  }

  receive(): void {
    if (this.size > this.wanted) this.members[--this.size]!.impose(RETIRED);
    else if (this.size === this.wanted) return;
    else if (this.size < this.members.length) this.members[this.size++]!.lift(RETIRED);
    else this.make(this.idOf(this.size++ * this.part.count + this.part.index));
  }

  private idOf(number: number): string {
    return `${this.group.name}-${number}`;
  }

  private numberIn(id: string): number {
    return Number(id.slice(this.group.name.length + 1));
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

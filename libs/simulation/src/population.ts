import type { Labels } from '@fleet-twin/events';
import { DeviceActor } from './device/device-actor';
import { fixedDraw, pickByShare } from './random';
import type { Group } from './scenario/schema';
import type { World } from './world';

/**
 * Schedules the boots of a group's devices, NAME-0 and up, which then join `actors`. A device's id, labels and
 * chances do not depend on the fleet's size.
 *
 * Each is made only as it boots, so that all its objects lie together in memory. A large fleet runs a fifth
 * faster for it.
 */
export function populate(group: Group, world: World, actors: DeviceActor[]): void {
  const choices = Object.entries(group.labels);
  const shared = new Map<string, Labels>();
  let made = 0;
  const factory = {
    receive() {
      const id = `${group.name}-${made++}`;
      const chosen = choices.map(
        ([key, spread]) => [key, pick(spread, fixedDraw(world.seed, `${key}=${id}`))] as const,
      );
      const combination = JSON.stringify(chosen);
      if (!shared.has(combination)) {
        // Firmware can see them, and must not change them.
        shared.set(
          combination,
          Object.freeze({
            firmware: group.firmware.name,
            ...Object.fromEntries(chosen),
            group: group.name,
          }),
        );
      }
      const actor = new DeviceActor(id, shared.get(combination)!, group.firmware, group, world);
      actors.push(actor);
      actor.boot('power-on');
    },
  };
  for (let index = 0; index < group.devices; index++)
    world.scheduler.schedule(world.scheduler.nowUs, factory, 0);
}

function pick(spread: Group['labels'][string], draw: number): string {
  return (pickByShare(spread, draw) ?? spread.at(-1)!).value;
}

import type { Labels } from '@fleet-twin/events';
import { DeviceActor, type World } from './device-actor';
import { fixedDraw } from './random';
import type { Group } from './scenario/schema';

/** A group's devices, NAME-0 and up. A device's id, labels and chances do not depend on the fleet's size. */
export function populate(group: Group, world: World): DeviceActor[] {
  const choices = Object.entries(group.labels);
  const shared = new Map<string, Labels>();
  return Array.from({ length: group.devices }, (_, index) => {
    const id = `${group.name}-${index}`;
    const chosen = choices.map(
      ([key, spread]) => [key, pick(spread, fixedDraw(world.seed, `${key}=${id}`))] as const,
    );
    const combination = JSON.stringify(chosen);
    if (!shared.has(combination)) {
      shared.set(combination, {
        firmware: group.firmware.name,
        ...Object.fromEntries(chosen),
        group: group.name,
      });
    }
    return new DeviceActor(id, shared.get(combination)!, group, world);
  });
}

function pick(spread: Group['labels'][string], draw: number): string {
  let rest = draw;
  return (spread.find(({ share }) => (rest -= share) < 0) ?? spread.at(-1)!).value;
}

import { readFleetName } from '@fleet-twin/events';
import type { Fleet } from '../../api/fleets';

/** The name itself, or with the first number after it that no fleet has. */
export function freeName(name: string, fleets: readonly Fleet[]): string {
  const taken = new Set(fleets.map((fleet) => fleet.name));
  let free = name;
  for (let number = 2; taken.has(free); number++) free = `${name}-${number}`;
  return free;
}

/** A URL cannot carry every bad name to the server, so the page says what is wrong with it. */
export function problemOfName(name: string): string | undefined {
  if (name === '') return 'Give the fleet a name.';
  try {
    readFleetName(name);
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}

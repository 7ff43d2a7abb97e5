import { isNear } from '../statistics';
import { whole } from '../wording';
import type { Phases, Traffic } from './traffic';
import { digits } from './wording';

const SETTLED_WITHIN = 0.2;
/** With fewer, ClickHouse has too little to compress, and the start of each device's rows weighs too much. */
const EVENTS_MIN = 10_000;
const EVENTS_PER_DEVICE_MIN = 20;

/** Why the run may be a poor guide to a day of the fleet. */
export function doubtsAbout({ devices }: Traffic, phases: Phases, forDevices: number): string[] {
  const { steady, halves, bootEnded } = phases;
  const [early, late] = halves?.map(({ perSecond }) => perSecond) ?? [];
  return [
    !bootEnded &&
      'The boot burst had not ended half way through, so the second half stands for the steady rate. Measure for longer.',
    early !== undefined &&
      late !== undefined &&
      !isNear(Math.min(early, late), Math.max(early, late), SETTLED_WITHIN) &&
      `The rate is not steady: ${digits(early)} events a second in the first half of its stretch, and ${digits(late)} in the second. A day is taken to be like their mean.`,
    (steady.events < EVENTS_MIN || steady.events < EVENTS_PER_DEVICE_MIN * devices) &&
      `${whole(steady.events)} steady events are few for this fleet, so a day's figures are rough, and its disk most of all. Measure for longer.`,
    forDevices > devices &&
      `Each of the ${whole(forDevices)} devices is taken to behave like those measured. That holds only if the cloud grows with the fleet: an overloaded one causes retries.`,
  ].filter((doubt) => typeof doubt === 'string');
}

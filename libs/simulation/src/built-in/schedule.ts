import { type Device, idle, option, type OptionValues, type Wait } from '@fleet-twin/firmware';

/** The options of a firmware that does one job again and again. */
export function scheduleOptions(every: string, arrivals: 'poisson' | 'fixed') {
  return {
    every: option.duration(every, { min: '1ms' }),
    arrivals: option.choice(arrivals, arrivals === 'fixed' ? 'poisson' : 'fixed'),
  };
}

export type Schedule = OptionValues<ReturnType<typeof scheduleOptions>>;

/**
 * A device's own point in a fixed period. The devices of a real fleet were not switched on together, so
 * they do not work in step.
 */
export function phaseOf(device: Device, { every, arrivals }: Schedule): number {
  return arrivals === 'fixed' ? Math.floor(device.random.between(0, every)) : 0;
}

/** The wait until the job is next due. With a fixed period, turns that were missed are skipped. */
export function untilDue(device: Device, { every, arrivals }: Schedule, phaseUs: number): Wait {
  if (arrivals === 'poisson') return idle(device.random.exponential(every));
  return idle(every - ((device.microseconds() + every - phaseUs) % every));
}

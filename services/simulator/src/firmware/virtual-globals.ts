import { MILLISECOND_US } from '@fleet-twin/events';

/** Where a module gets its chance and its time from. */
export interface Surroundings {
  random(): number;
  nowUs(): number;
}

/**
 * What a firmware module sees under these names. The real ones would make two runs of one seed differ, and a
 * real timer would fire at no particular moment of the run.
 */
export function virtualGlobals(surroundings: Surroundings): Record<string, unknown> {
  const now = () => Math.floor(surroundings.nowUs() / MILLISECOND_US);
  const noTimer = (name: string) => () => {
    throw new Error(`Firmware cannot use ${name}. Write yield sleep(…).`);
  };
  return {
    Math: Object.create(Math, { random: { value: () => surroundings.random() } }),
    Date: new Proxy(Date, {
      get: (real, name) => (name === 'now' ? now : (Reflect.get(real, name) as unknown)),
      construct: (real, given, target) =>
        Reflect.construct(real, given.length > 0 ? given : [now()], target) as object,
      apply: () => new Date(now()).toString(),
    }),
    setTimeout: noTimer('setTimeout'),
    setInterval: noTimer('setInterval'),
    setImmediate: noTimer('setImmediate'),
  };
}

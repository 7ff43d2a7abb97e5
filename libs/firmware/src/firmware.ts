import type { Device } from './device';
import type { Options, OptionValues } from './options';
import type { Task } from './waits';

export interface Firmware<Declared extends Options = Options> {
  /** The value of its devices' `firmware` label. By default it is the name that the scenario uses. */
  readonly name?: string;
  /** What a scenario may give under `with`. */
  readonly options?: Declared;
  /** Roughly what one healthy device reports, so that a run that is far too large is refused at once. */
  eventsPerSecond?(options: OptionValues<Declared>): number;
  /** The application. It starts on each device at boot, and again after each crash and update. */
  run(device: Device, options: OptionValues<Declared>): Task<unknown>;
}

/** Gives `run` the types of its options. Make the result the module's default export. */
export function defineFirmware<Declared extends Options = Record<string, never>>(
  firmware: Firmware<Declared>,
): Firmware<Declared> {
  return firmware;
}

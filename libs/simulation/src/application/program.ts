import type { Device, Task } from '@fleet-twin/firmware';

/** A firmware with its options applied, ready to run on each device of a group. */
export interface Program {
  /** The value of the `firmware` label. */
  readonly name: string;
  /** What the scenario calls it: for a module, its path. */
  readonly source: string;
  readonly eventsPerSecond: number;
  /** Undefined on a device without an application. */
  readonly run: ((device: Device) => Task<unknown>) | undefined;
  /** The file and line of the firmware that something was thrown from. */
  readonly locate?: ((thrown: unknown) => string | undefined) | undefined;
}

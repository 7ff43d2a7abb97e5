import type { NotificationType } from '@fleet-twin/events';
import type { Device } from './device';

export interface Notification {
  readonly type: NotificationType;
  readonly tag: number;
  /** When it was posted, on the mvGetMicroseconds clock. */
  readonly microseconds: number;
}

export interface Wait {
  readonly durationUs: number;
  readonly forNotification: boolean;
}

/** Firmware code: a generator that yields whenever it has to wait. No time passes between its yields. */
export type Task<Result = void> = Generator<Wait, Result, Notification | undefined>;

/** Yield this to wait for a time. Notifications that come meanwhile wait in the device's mailbox. */
export function sleep(durationUs: number): Wait {
  return { durationUs, forNotification: false };
}

/** Yield this to get the next notification, or undefined if none comes in time. */
export function notification(timeoutUs = Infinity): Wait {
  return { durationUs: timeoutUs, forNotification: true };
}

/** A program with its options applied, ready to run on each device of a group. */
export interface Firmware {
  readonly name: string;
  /** Roughly what one healthy device reports, for refusing a run that is far too large. */
  readonly eventsPerSecond: number;
  run(device: Device): Task<unknown>;
}

import type { NotificationType } from '@fleet-twin/events';

export interface Notification {
  readonly type: NotificationType;
  /** The tag that its network handle or channel was given. */
  readonly tag: number;
  /** When it was posted, on the clock of `Device.microseconds`. */
  readonly microseconds: number;
}

/** Firmware code: a generator that yields whenever it has to wait. No time passes between its yields. */
export type Task<Result = void> = Generator<Wait, Result, Notification | undefined>;

/** What firmware yields. Durations are microseconds on the device's own clock. */
export class Wait {
  constructor(
    readonly kind: 'sleep' | 'idle' | 'notification',
    readonly durationUs: number,
    readonly center?: number,
  ) {
    if (typeof durationUs !== 'number' || Number.isNaN(durationUs))
      throw new TypeError(`${kind}() takes a number of microseconds, such as 5 * SECOND_US.`);
  }

  /** So that `yield*` works on a wait as it does on a task. */
  *[Symbol.iterator](): Task<Notification | undefined> {
    return yield this;
  }
}

/** Waits for a time. Notifications that come meanwhile stay in their rings, which may overrun. */
export function sleep(durationUs: number): Wait {
  return new Wait('sleep', durationUs);
}

/** Waits for a time, and meanwhile takes every notification and ignores it. */
export function idle(durationUs: number): Wait {
  return new Wait('idle', durationUs);
}

/** Takes the oldest notification, of one center or of any. Gives undefined if none comes in time. */
export function notification(timeoutUs = Infinity, center?: number): Wait {
  return new Wait('notification', timeoutUs, center);
}

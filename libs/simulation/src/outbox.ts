import type { DeviceEvent } from '@fleet-twin/events';

/** Long enough to span most fetches of a large fleet, and short enough to stay in the processor's cache. */
const HELD_EVENTS_MAX = 2048;
const NO_EVENT = -1;

/** Whoever reports events. */
export interface Reporter {
  /** Kept by the outbox: where it put this one's last event. */
  lastHeld: number;
}

/** Where a run's events go, in time order. */
export interface Outlet {
  /** Events taken in so far. */
  readonly count: number;
  add(event: DeviceEvent, from: Reporter): void;
  flush(): void;
}

/**
 * Holds events briefly, and lets them out device by device. Everything downstream does some work each time
 * the device changes, and in time order it would change at almost every event.
 */
export class Outbox implements Outlet {
  count = 0;
  private held: DeviceEvent[] = [];
  /** For each event that is held, the next of the same device. */
  private readonly next = new Int16Array(HELD_EVENTS_MAX);
  private firsts: number[] = [];

  constructor(private readonly send: (event: DeviceEvent) => void) {}

  add(event: DeviceEvent, from: Reporter): void {
    const { held, next } = this;
    const { lastHeld } = from;
    const index = held.length;
    // After a flush, that place is empty or another device's.
    if (lastHeld < index && held[lastHeld]!.device === event.device) next[lastHeld] = index;
    else this.firsts.push(index);
    held.push(event);
    next[index] = NO_EVENT;
    from.lastHeld = index;
    if (++this.count % HELD_EVENTS_MAX === 0) this.flush();
  }

  flush(): void {
    const { held, next, firsts } = this;
    // New lists are young, as the events are, which saves the collector from noting each store.
    this.held = [];
    this.firsts = [];
    for (const first of firsts) for (let at = first; at !== NO_EVENT; at = next[at]!) this.send(held[at]!);
  }
}

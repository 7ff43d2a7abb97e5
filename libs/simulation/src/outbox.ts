import type { DeviceEvent } from '@fleet-twin/events';

/** Long enough to span most fetches of a large fleet, and short enough to stay in the processor's cache. */
const HELD_EVENTS_MAX = 2048;

/** Where a run's events go, in time order. */
export interface Outlet {
  /** Events taken in so far. */
  readonly count: number;
  add(event: DeviceEvent): void;
  flush(): void;
}

/**
 * Holds events briefly, and lets them out device by device. Everything downstream does some work each time
 * the device changes, and in time order it would change at almost every event.
 */
export class Outbox implements Outlet {
  count = 0;
  private byDevice = new Map<string, DeviceEvent[]>();
  private latest: DeviceEvent[] | undefined;

  constructor(private readonly send: (event: DeviceEvent) => void) {}

  add(event: DeviceEvent): void {
    if (this.latest?.[0]!.device !== event.device) this.latest = this.byDevice.get(event.device);
    if (this.latest) this.latest.push(event);
    else this.byDevice.set(event.device, (this.latest = [event]));
    if (++this.count % HELD_EVENTS_MAX === 0) this.flush();
  }

  flush(): void {
    for (const events of this.byDevice.values()) for (const event of events) this.send(event);
    // A cleared Map keeps a link from its old table to its new one, which keeps dead events alive.
    this.byDevice = new Map();
    this.latest = undefined;
  }
}

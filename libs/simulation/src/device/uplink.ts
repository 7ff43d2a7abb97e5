import { MILLISECOND_US } from '@fleet-twin/events';
import { appended, NONE, without } from '@fleet-twin/microvisor';
import type { Receiver } from '../scheduler';
import type { DeviceActor } from './device-actor';

/** So that bytes leave a buffer only as time passes, on a network without delay too. */
const CARRY_US_MIN = MILLISECOND_US;
/** Microvisor limits the rate of the log, but does not say to what. */
const LOG_MESSAGE_US = 20 * MILLISECOND_US;

/** Empties a device's byte streams and its server log onto the network. */
export class Uplink implements Receiver {
  private carrying: readonly number[] = NONE;
  private logging = false;

  constructor(private readonly actor: DeviceActor) {}

  /** A stream's bytes leave its buffer when the far end acknowledges them, a round trip later. */
  carry(channel: number): void {
    const { actor } = this;
    if (this.carrying.includes(channel)) return;
    this.carrying = appended(this.carrying, channel);
    actor.world.scheduler.after(Math.max(CARRY_US_MIN, 2 * actor.modem.transitUs()), () => {
      this.carrying = without(this.carrying, channel);
      const bytes = actor.kernel.carryBytes(channel);
      actor.world.witness?.streamed(channel, bytes);
    });
  }

  drainLog(): void {
    if (this.logging) return;
    this.logging = true;
    this.actor.world.scheduler.schedule(this.actor.nowUs + LOG_MESSAGE_US, this, 0);
  }

  receive(): void {
    this.logging = false;
    const message = this.actor.kernel.takeLogMessage();
    if (!message) return;
    this.actor.world.witness?.logged(message);
    this.drainLog();
  }
}

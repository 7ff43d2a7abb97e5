import type { Labels } from '@fleet-twin/events';
import type { Program } from '../application/program';
import { NO_TICKET, type Receiver } from '../scheduler';
import type { DeviceActor } from './device-actor';

export interface Update {
  /** An update of Microvisor restarts the whole device. */
  readonly of: 'application' | 'microvisor';
  /** Without one, the device keeps its firmware. */
  readonly program: Program | undefined;
  readonly relabel: (labels: Labels) => Labels;
}

/** An update on its way to one device. It advances only while the device is connected. */
export class Download implements Receiver {
  private ticket = NO_TICKET;
  private resumedAtUs: number | undefined;

  constructor(
    private readonly actor: DeviceActor,
    private readonly update: Update,
    private leftUs: number,
  ) {}

  resume(): void {
    const { kernel, world, nowUs } = this.actor;
    if (this.resumedAtUs !== undefined) return;
    kernel.setReason('FETCHINGUPDATE', true);
    this.resumedAtUs = nowUs;
    this.ticket = world.scheduler.schedule(nowUs + this.leftUs, this, 0);
  }

  pause(): void {
    if (this.resumedAtUs === undefined) return;
    this.leftUs -= this.actor.nowUs - this.resumedAtUs;
    this.resumedAtUs = undefined;
    this.actor.world.scheduler.cancel(this.ticket);
  }

  receive(): void {
    this.actor.install(this.update);
  }
}

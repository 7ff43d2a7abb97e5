import type { NetworkStatus } from '@fleet-twin/events';
import type { Distribution } from '../distributions';
import { NO_TICKET, type Receiver } from '../scheduler';
import type { Conditions } from './conditions';
import type { DeviceActor } from './device-actor';
import { Dialer } from './dialer';

/** The end of a connection attempt or, on a connected device, the start or the end of a check-in. */
const STEP = 0;
const CHECK_IN_EXPIRES = 1;

/** Gets the connection that the kernel asks for, if conditions allow, and checks in over it. */
export class Modem implements Receiver {
  private step = NO_TICKET;
  /** Set while a step is pending, even one that is due after the run. */
  private stepDueUs: number | undefined = undefined;
  private expiry = NO_TICKET;
  /** Set while a check-in is under way. */
  private checkInTransitUs: number | undefined = undefined;
  /** Made for the first connection of a device that has a way to `reconnect`. */
  private dialer: Dialer | undefined = undefined;

  constructor(private readonly actor: DeviceActor) {}

  get isSentAway(): boolean {
    return this.dialer?.isSentAway ?? false;
  }

  /** Half a round trip. */
  transitUs(): number {
    return Math.round(this.delay(this.actor.hardware.network.roundTrip) / 2);
  }

  statusChanged(status: NetworkStatus): void {
    const { world, hardware, conditions } = this.actor;
    if (hardware.reconnect) this.dialer ??= new Dialer(this.actor, hardware.reconnect);
    this.cancelStep();
    this.dialer?.hangUp();
    this.checkInTransitUs = undefined;
    if (status === 'CONNECTED') {
      this.dialer?.connected();
      this.cancelExpiry();
      this.startCheckIn();
      return;
    }
    if (this.expiry === NO_TICKET)
      this.expiry = world.scheduler.schedule(
        world.scheduler.nowUs + hardware.minimumCheckIn,
        this,
        CHECK_IN_EXPIRES,
      );
    if (status === 'CONNECTING' && !conditions.noCoverage) this.attach(0);
    if (status === 'DISCONNECTEDWITHLINKUP') this.dialer?.tryAgainLater();
  }

  conditionsChanged(before: Conditions): void {
    const { kernel, conditions, hardware, random } = this.actor;
    if (conditions.slowdown !== before.slowdown) this.rescale(conditions.slowdown / before.slowdown);
    if (conditions.noCoverage) {
      this.cancelStep();
      this.dialer?.hangUp();
      kernel.linkChanged('down');
    } else if (before.noCoverage) {
      if (kernel.status === 'CONNECTING') this.attach(hardware.network.rescan(random));
    } else if (conditions.noServer) {
      if (kernel.status === 'CONNECTED') kernel.linkChanged('serverless');
    } else if (before.noServer && kernel.status === 'DISCONNECTEDWITHLINKUP' && !this.dialer) {
      this.scheduleStep(hardware.network.rescan(random) + this.delay(hardware.network.handshake));
    }
    if (conditions.clockErrorUs !== before.clockErrorUs) this.checkInAfter(0);
  }

  /** Starts a check-in after a delay, unless the device is offline, or one is under way or due sooner. */
  checkInAfter(delayUs: number): void {
    const { kernel, nowUs } = this.actor;
    if (kernel.status !== 'CONNECTED' || this.checkInTransitUs !== undefined) return;
    if (nowUs + delayUs < (this.stepDueUs ?? Infinity)) this.scheduleStep(delayUs);
  }

  switchOff(): void {
    this.cancelStep();
    this.cancelExpiry();
    this.dialer?.switchOff();
  }

  // The steps of a try to connect.

  shakeHands(): void {
    this.scheduleStep(this.delay(this.actor.hardware.network.handshake));
  }

  connect(): void {
    const { kernel, conditions } = this.actor;
    if (!conditions.calm) kernel.linkChanged('up');
    this.actor.obeyServer();
  }

  findNoServer(): void {
    const { kernel } = this.actor;
    if (kernel.status === 'DISCONNECTEDWITHLINKUP') this.dialer?.tryAgainLater();
    else kernel.linkChanged('serverless');
  }

  receive(signal: number): void {
    const { kernel, conditions, hardware, world } = this.actor;
    if (signal === CHECK_IN_EXPIRES) {
      this.expiry = NO_TICKET;
      kernel.setReason('MINIMUMCHECKINEXPIRED', true);
      return;
    }
    this.step = NO_TICKET;
    this.stepDueUs = undefined;
    if (kernel.status === 'CONNECTED') {
      const transitUs = this.checkInTransitUs;
      if (transitUs === undefined) return this.startCheckIn();
      this.checkInTransitUs = undefined;
      // The server's time is one transit old when it reaches the device.
      kernel.checkIn(conditions.clockErrorUs - transitUs);
      this.checkInAfter(hardware.clock.syncEvery);
    } else if (this.dialer && (world.gateway || conditions.noServer)) {
      this.dialer.knock();
    } else if (conditions.noServer) {
      this.findNoServer();
    } else {
      this.connect();
    }
  }

  private startCheckIn(): void {
    this.checkInTransitUs = this.transitUs();
    this.scheduleStep(2 * this.checkInTransitUs);
  }

  /** What is left of an exchange under way goes at the network's new pace. */
  private rescale(factor: number): void {
    const { kernel, nowUs } = this.actor;
    const resting = kernel.status === 'CONNECTED' && this.checkInTransitUs === undefined;
    if (this.stepDueUs !== undefined && !resting)
      this.scheduleStep(Math.round((this.stepDueUs - nowUs) * factor));
  }

  private delay(distribution: Distribution): number {
    return Math.round(distribution(this.actor.random) * this.actor.conditions.slowdown);
  }

  private attach(afterUs: number): void {
    const { attach, handshake } = this.actor.hardware.network;
    this.scheduleStep(afterUs + this.delay(attach) + this.delay(handshake));
  }

  private scheduleStep(delayUs: number): void {
    this.cancelStep();
    this.stepDueUs = this.actor.nowUs + delayUs;
    this.step = this.actor.world.scheduler.schedule(this.stepDueUs, this, STEP);
  }

  private cancelStep(): void {
    this.actor.world.scheduler.cancel(this.step);
    this.step = NO_TICKET;
    this.stepDueUs = undefined;
  }

  private cancelExpiry(): void {
    this.actor.world.scheduler.cancel(this.expiry);
    this.expiry = NO_TICKET;
  }
}

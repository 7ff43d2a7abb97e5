import { retryPauses, type RetryPolicy, SECOND_US } from '@fleet-twin/firmware';
import type { Ending } from '../cloud/gateway';
import type { Job } from '../cloud/intake';
import { NO_TICKET, type Receiver } from '../scheduler';
import type { DeviceActor } from './device-actor';

/** How a device goes about getting a connection that it does not get at once. */
export interface Reconnect {
  /** How long it waits for the gateway. */
  readonly timeout: number;
  readonly retry: RetryPolicy;
}

const PAUSE_ENDS = 0;
const CALM_ENDS = 1;
const SERVED = 2;
const REFUSED = 3;
const TIMES_OUT = 4;

/** So that time passes between two tries, on a network without delay too. */
const CALM_US_MIN = SECOND_US / 10;

/** Takes a device that has a link through the gateway, and tries again by its policy until it is connected. */
export class Dialer implements Receiver {
  /** True while the gateway's ENHANCECALM holds. */
  isSentAway = false;
  private pauses: Iterator<number, void> | undefined;
  /** Of the pause, or of the end of the try, that is under way. */
  private ticket = NO_TICKET;
  private calmTicket = NO_TICKET;
  private attempt: { readonly startUs: number } | undefined;

  constructor(
    private readonly actor: DeviceActor,
    private readonly reconnect: Reconnect,
  ) {}

  /** The handshake has reached the gateway, or the place of a server that is down. */
  knock(): void {
    const { conditions, random, nowUs, world } = this.actor;
    const { down, slowdown, errors } = conditions.gateway;
    const deadlineUs = nowUs + this.reconnect.timeout;
    const attempt = (this.attempt = { startUs: nowUs });
    if (down === 'error') return this.wakeAt(nowUs, REFUSED);
    this.wakeAt(deadlineUs, TIMES_OUT);
    if (down) return;
    const { model, intake } = world.gateway!;
    const fails = random.chance(errors);
    const job: Job = {
      serviceUs: Math.round(model.service(random) * slowdown),
      isAwaited: () => this.attempt === attempt,
      accepted: (doneUs) => {
        if (doneUs <= deadlineUs) this.wakeAt(doneUs, fails ? REFUSED : SERVED);
      },
      rejected: () => {
        if (!model.calm) return this.wakeAt(nowUs, REFUSED);
        this.hangUp();
        this.sendAway(model.calm(random));
      },
    };
    intake.offer(job, world.scheduler);
  }

  /** The device has a link and no server. */
  tryAgainLater(): void {
    const { actor } = this;
    this.pauses ??= retryPauses(this.reconnect.retry, actor.random);
    this.wakeAt(actor.nowUs + Math.round(this.pauses.next().value!), PAUSE_ENDS);
  }

  /** Gives up the try or the pause that is under way. */
  hangUp(): void {
    this.end('failed');
    this.actor.world.scheduler.cancel(this.ticket);
    this.ticket = NO_TICKET;
  }

  /** Once a device has connected, its pauses start from the shortest again. */
  connected(): void {
    this.pauses = undefined;
  }

  switchOff(): void {
    this.hangUp();
    this.actor.world.scheduler.cancel(this.calmTicket);
    this.calmTicket = NO_TICKET;
    this.isSentAway = false;
    this.pauses = undefined;
  }

  receive(signal: number): void {
    const { kernel, conditions, modem } = this.actor;
    if (signal === CALM_ENDS) {
      this.calmTicket = NO_TICKET;
      this.isSentAway = false;
      return kernel.setReason('ENHANCECALM', conditions.calm);
    }
    this.ticket = NO_TICKET;
    if (signal === PAUSE_ENDS) return modem.shakeHands();
    const connects = signal === SERVED && !conditions.noServer;
    this.end(connects ? 'succeeded' : signal === TIMES_OUT ? 'abandoned' : 'failed');
    if (connects) modem.connect();
    else modem.findNoServer();
  }

  private end(ending: Ending): void {
    const { nowUs, world } = this.actor;
    if (!this.attempt) return;
    world.gateway?.onEnded?.(nowUs, ending, nowUs - this.attempt.startUs);
    if (ending !== 'succeeded') world.troubles?.failed(nowUs);
    this.attempt = undefined;
  }

  private sendAway(forUs: number): void {
    const { kernel, nowUs, world } = this.actor;
    this.isSentAway = true;
    kernel.setReason('ENHANCECALM', true);
    this.calmTicket = world.scheduler.schedule(nowUs + Math.max(CALM_US_MIN, forUs), this, CALM_ENDS);
  }

  private wakeAt(atUs: number, signal: number): void {
    const { scheduler } = this.actor.world;
    scheduler.cancel(this.ticket);
    this.ticket = scheduler.schedule(atUs, this, signal);
  }
}

import { HOUR_US } from '@fleet-twin/events';
import { either, type Treatment } from '../device/conditions';
import type { DeviceActor } from '../device/device-actor';
import type { Distribution } from '../distributions';
import type { Receiver } from '../scheduler';
import { type Intake, intakeOf, type Job } from './intake';
import type { Limits, WorkerQueue } from './worker-queue';

/** A reply that would come later is not kept. That bounds memory in an overload. */
export const REPLY_WAIT_MAX_US = HOUR_US;

export interface Capacity extends Limits {
  readonly service: Distribution;
  /** Whether it drops the waiting requests of clients that have given up. */
  readonly shed?: boolean | undefined;
}

/** What became of a request. One that is `unanswered` found the service down, or outlasted its time limit. */
export type Fate = 'served' | 'failed' | 'rejected' | 'throttled' | 'unanswered';

export interface Order {
  readonly channel: number;
  readonly treatment: Treatment;
  /** The round trip between Microvisor's cloud and the service. */
  readonly latencyUs: number;
  /** How long Microvisor's cloud waits for the service. */
  readonly limitUs: number;
  /** For a service that really exists: asks it, once the request has got there, and goes on if it answers. */
  relay?(goOn: () => void): void;
  /** Runs when the reply reaches the device, if it does. */
  reply(fate: Fate): void;
}

const ARRIVES = 0;
const REPLY_ARRIVES = 1;
const EXPIRES = 2;

/** A service in virtual time: workers behind a queue, at the far end of a device's network. */
export class ServiceModel {
  private readonly intake: Intake;

  constructor(private readonly capacity: Capacity) {
    this.intake = intakeOf(capacity);
  }

  get queue(): WorkerQueue {
    return this.intake.queue;
  }

  /** All chance comes from the device's stream, so that a change of capacity does not reshuffle the work. */
  protected send(actor: DeviceActor, order: Order): void {
    const { random, conditions, hardware } = actor;
    const loss = either(hardware.network.loss, conditions.loss);
    if (random.chance(loss)) return;
    const trip = new Trip(actor, this.intake, order, {
      replyLost: random.chance(loss),
      fails: random.chance(order.treatment.errors),
      transitUs: actor.modem.transitUs(),
      serviceUs: this.serviceUs(actor, order.treatment.slowdown),
    });
    trip.start();
  }

  protected serviceUs({ random }: DeviceActor, slowdown: number): number {
    return Math.round(this.capacity.service(random) * slowdown);
  }
}

/** One request on its way there and back. */
class Trip implements Receiver, Job {
  private fate: Fate = 'unanswered';
  private arrivedUs = 0;
  /** Set once Microvisor's cloud knows what it will tell the device. */
  private isDecided = false;

  constructor(
    private readonly actor: DeviceActor,
    private readonly intake: Intake,
    private readonly order: Order,
    private readonly luck: { replyLost: boolean; fails: boolean; transitUs: number; serviceUs: number },
  ) {}

  get serviceUs(): number {
    return this.luck.serviceUs;
  }

  start(): void {
    const { scheduler } = this.actor.world;
    scheduler.schedule(scheduler.nowUs + this.luck.transitUs, this, ARRIVES);
  }

  receive(signal: number): void {
    if (signal === REPLY_ARRIVES) return this.order.reply(this.fate);
    if (signal === EXPIRES) return this.decide('unanswered', this.actor.nowUs);
    const { scheduler } = this.actor.world;
    const { treatment, limitUs } = this.order;
    const nowUs = (this.arrivedUs = scheduler.nowUs);
    if (treatment.down) return this.decide('unanswered', treatment.down === 'error' ? nowUs : Infinity);
    this.intake.offer(this, scheduler);
    if (!this.isDecided) scheduler.schedule(nowUs + limitUs, this, EXPIRES);
  }

  isAwaited(): boolean {
    return !this.isDecided && this.actor.kernel.awaitsReply(this.order.channel);
  }

  accepted(doneUs: number): void {
    this.decide(this.luck.fails ? 'failed' : 'served', doneUs + this.order.latencyUs);
  }

  rejected(throttled: boolean): void {
    this.decide(throttled ? 'throttled' : 'rejected', this.arrivedUs + this.order.latencyUs);
  }

  /** `atUs` is when Microvisor's cloud would learn of the fate, if it waited that long. */
  private decide(fate: Fate, atUs: number): void {
    if (this.isDecided) return;
    this.isDecided = true;
    const limitAtUs = this.arrivedUs + this.order.limitUs;
    if (atUs <= limitAtUs) this.fate = fate;
    const afterUs = Math.min(atUs, limitAtUs) - this.actor.nowUs;
    if (this.fate === 'served' && this.order.relay) this.order.relay(() => this.sendBack(afterUs));
    else this.sendBack(afterUs);
  }

  private sendBack(afterUs: number): void {
    const { scheduler } = this.actor.world;
    const { replyLost, transitUs } = this.luck;
    if (!replyLost && afterUs <= REPLY_WAIT_MAX_US)
      scheduler.schedule(scheduler.nowUs + afterUs + transitUs, this, REPLY_ARRIVES);
  }
}

import { HOUR_US } from '@fleet-twin/events';
import { either, type Treatment } from '../device/conditions';
import type { DeviceActor } from '../device/device-actor';
import type { Distribution } from '../distributions';
import type { Receiver } from '../scheduler';
import { WorkerQueue } from './worker-queue';

/** A reply that would come later is not kept. That bounds memory in an overload. */
export const REPLY_WAIT_MAX_US = HOUR_US;

export interface Capacity {
  readonly workers: number;
  readonly service: Distribution;
  readonly queue?: number | undefined;
}

/** What became of a request. One that is `unanswered` found the service down, or outlasted its time limit. */
export type Fate = 'served' | 'failed' | 'rejected' | 'unanswered';

export interface Order {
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

/** A service in virtual time: workers behind a queue, at the far end of a device's network. */
export class ServiceModel {
  readonly queue: WorkerQueue;

  constructor(private readonly capacity: Capacity) {
    this.queue = new WorkerQueue(capacity.workers, capacity.queue);
  }

  /** All chance comes from the device's stream, so that a change of capacity does not reshuffle the work. */
  protected send(actor: DeviceActor, order: Order): void {
    const { random, conditions, hardware } = actor;
    const loss = either(hardware.network.loss, conditions.loss);
    if (random.chance(loss)) return;
    const trip = new Trip(actor, this.queue, order, {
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

/** One request on its way there and back. It costs a worker even if the device has given up on it. */
class Trip implements Receiver {
  private fate: Fate = 'unanswered';

  constructor(
    private readonly actor: DeviceActor,
    private readonly queue: WorkerQueue,
    private readonly order: Order,
    private readonly luck: { replyLost: boolean; fails: boolean; transitUs: number; serviceUs: number },
  ) {}

  start(): void {
    const { scheduler } = this.actor.world;
    scheduler.schedule(scheduler.nowUs + this.luck.transitUs, this, ARRIVES);
  }

  receive(signal: number): void {
    if (signal === REPLY_ARRIVES) return this.order.reply(this.fate);
    const { scheduler } = this.actor.world;
    const { treatment, limitUs } = this.order;
    const tookUs = treatment.down === 'silence' ? limitUs : treatment.down ? 0 : this.serve(scheduler.nowUs);
    if (this.fate === 'served' && this.order.relay) this.order.relay(() => this.sendBack(tookUs));
    else this.sendBack(tookUs);
  }

  private sendBack(afterUs: number): void {
    const { scheduler } = this.actor.world;
    const { replyLost, transitUs } = this.luck;
    if (!replyLost && afterUs <= REPLY_WAIT_MAX_US)
      scheduler.schedule(scheduler.nowUs + afterUs + transitUs, this, REPLY_ARRIVES);
  }

  /** Decides the request's fate, and returns how long Microvisor's cloud waits to learn it. */
  private serve(nowUs: number): number {
    const { latencyUs, limitUs } = this.order;
    const doneUs = this.queue.admit(nowUs, this.luck.serviceUs);
    const tookUs = (doneUs ?? nowUs) - nowUs + latencyUs;
    if (tookUs > limitUs) return limitUs;
    this.fate = doneUs === undefined ? 'rejected' : this.luck.fails ? 'failed' : 'served';
    return tookUs;
  }
}

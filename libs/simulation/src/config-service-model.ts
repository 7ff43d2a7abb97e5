import { HOUR_US } from '@fleet-twin/events';
import { type ConfigItem, type ConfigKey, ConfigLookup, SERVER_ERROR } from '@fleet-twin/microvisor';
import type { Distribution } from './distributions';
import type { Random } from './random';
import type { Scenario } from './scenario/schema';
import type { Receiver, Scheduler } from './scheduler';
import { WorkerQueue } from './worker-queue';

/** No firmware waits longer for a reply, so a later one is not kept. That bounds memory in an overload. */
export const REPLY_WAIT_MAX_US = HOUR_US;

export interface ConfigRequest {
  readonly device: string;
  readonly keys: readonly ConfigKey[];
  /** Half a round trip, each way. */
  readonly transitUs: number;
  readonly reply: (items: readonly ConfigItem[]) => void;
}

const ARRIVES = 0;
const REPLY_ARRIVES = 1;

/** The config service in virtual time: a queueing model in front of the real lookup. */
export class ConfigServiceModel {
  readonly queue: WorkerQueue;
  readonly lookup: ConfigLookup;
  private readonly service: Distribution;

  constructor(
    readonly scheduler: Scheduler,
    { cloud, configs }: Scenario,
  ) {
    this.queue = new WorkerQueue(cloud.config.workers, cloud.config.queue);
    this.lookup = new ConfigLookup(configs);
    this.service = cloud.config.service;
  }

  /** The service time comes from the device's stream, so that a change of capacity does not reshuffle the work. */
  send(request: ConfigRequest, random: Random): void {
    const fetch = new Fetch(this, request, this.service(random));
    this.scheduler.schedule(this.scheduler.nowUs + request.transitUs, fetch, ARRIVES);
  }
}

/** One request on its way there and back. It costs a worker even if the device has given up on it. */
class Fetch implements Receiver {
  private rejected = false;

  constructor(
    private readonly model: ConfigServiceModel,
    private readonly request: ConfigRequest,
    private readonly serviceUs: number,
  ) {}

  receive(signal: number): void {
    const { scheduler, queue, lookup } = this.model;
    const { device, keys, transitUs, reply } = this.request;
    if (signal === REPLY_ARRIVES) {
      reply(keys.map((key) => (this.rejected ? SERVER_ERROR : lookup.find(device, key))));
      return;
    }
    const doneUs = queue.admit(scheduler.nowUs, this.serviceUs);
    this.rejected = doneUs === undefined;
    const replyUs = (doneUs ?? scheduler.nowUs) + transitUs;
    if (replyUs - scheduler.nowUs <= REPLY_WAIT_MAX_US) scheduler.schedule(replyUs, this, REPLY_ARRIVES);
  }
}

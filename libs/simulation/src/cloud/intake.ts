import type { Receiver, Scheduler } from '../scheduler';
import { type Limits, WorkerQueue } from './worker-queue';

/** A request at a service's door. */
export interface Job {
  readonly serviceUs: number;
  /** False once its client has given up. */
  isAwaited(): boolean;
  /** It has a worker, now or later. This is never called for one that is shed. */
  accepted(doneUs: number): void;
  /** The queue is full. `throttled` says that the rate limit keeps it so. */
  rejected(throttled: boolean): void;
}

/** How a service takes requests in. */
export interface Intake {
  readonly queue: WorkerQueue;
  offer(job: Job, scheduler: Scheduler): void;
}

export function intakeOf(limits: Limits & { readonly shed?: boolean | undefined }): Intake {
  return limits.shed ? new SheddingIntake(limits) : new PlainIntake(limits);
}

/** Serves all that it admits, in order, whether or not anyone is left to take the answer. */
class PlainIntake implements Intake {
  readonly queue: WorkerQueue;

  constructor(limits: Limits) {
    this.queue = new WorkerQueue(limits);
  }

  offer(job: Job, { nowUs }: Scheduler): void {
    const doneUs = this.queue.admit(nowUs, job.serviceUs);
    if (doneUs === undefined) job.rejected(this.queue.isThrottling);
    else job.accepted(doneUs);
  }
}

/**
 * Drops a waiting request whose client has given up. From then until the queue is empty it serves the newest
 * first: the oldest that is left would give up while it was being served, and so would each after it.
 */
class SheddingIntake implements Intake, Receiver {
  readonly queue: WorkerQueue;
  private readonly lengthMax: number;
  private held: { readonly job: Job; readonly arrivedUs: number }[] = [];
  /** Those before it have left. */
  private first = 0;
  private newestFirst = false;
  /** Set while a wake is due. */
  private waking: Scheduler | undefined;

  constructor({ queue = Infinity, ...limits }: Limits) {
    this.queue = new WorkerQueue(limits);
    this.lengthMax = queue;
  }

  offer(job: Job, scheduler: Scheduler): void {
    const { queue } = this;
    const { nowUs } = scheduler;
    this.shedOldest(nowUs);
    const mustWait = this.length > 0 || queue.nextStartUs > nowUs;
    const isFull = mustWait && this.length >= this.lengthMax;
    queue.arrive(nowUs, isFull);
    if (isFull) return job.rejected(queue.isThrottling);
    if (!mustWait) return job.accepted(queue.start(nowUs, nowUs, job.serviceUs));
    this.held.push({ job, arrivedUs: nowUs });
    if (!this.waking) this.wakeLater(scheduler);
  }

  receive(): void {
    const { queue } = this;
    const scheduler = this.waking!;
    const { nowUs } = scheduler;
    this.waking = undefined;
    this.shedOldest(nowUs);
    while (this.length > 0 && queue.nextStartUs <= nowUs) {
      const { job, arrivedUs } = this.newestFirst ? this.held.pop()! : this.held[this.first++]!;
      if (job.isAwaited()) job.accepted(queue.start(arrivedUs, nowUs, job.serviceUs));
      else queue.shed(arrivedUs, nowUs);
    }
    if (this.length > 0) this.wakeLater(scheduler);
    else this.newestFirst = false;
  }

  private get length(): number {
    return this.held.length - this.first;
  }

  private shedOldest(nowUs: number): void {
    while (this.length > 0 && !this.held[this.first]!.job.isAwaited()) {
      this.queue.shed(this.held[this.first++]!.arrivedUs, nowUs);
      this.newestFirst = true;
    }
    if (this.first <= this.length) return;
    this.held = this.held.slice(this.first);
    this.first = 0;
  }

  private wakeLater(scheduler: Scheduler): void {
    this.waking = scheduler;
    scheduler.schedule(this.queue.nextStartUs, this, 0);
  }
}

import { MILLISECOND_US, SECOND_US } from '@fleet-twin/events';
import { z } from 'zod';

export const QueueReport = z.object({
  requests: z.int().describe('Requests that reached the service'),
  rejected: z.int().describe('Requests turned away by a full queue'),
  shed: z.int().describe('Requests dropped from the queue, as their client had given up'),
  waitedShare: z.number().describe('The share of admitted requests that could not start at once'),
  meanWaitMs: z.number().describe('The mean wait in the queue, over all admitted requests'),
  maxWaitMs: z.number(),
  utilisation: z.number().describe("The share of the workers' time that was spent on requests"),
});
export type QueueReport = z.infer<typeof QueueReport>;

export interface Limits {
  readonly workers: number;
  /** How many requests may wait. */
  readonly queue?: number | undefined;
  /** How many may start in a second. */
  readonly rate?: number | undefined;
}

/** Told of each request as it arrives, and again once its wait is known. */
export interface QueueWatcher {
  arrived(atUs: number, rejected: boolean): void;
  /** One that was shed has no time of service. */
  waited(arrivedUs: number, untilUs: number, serviceUs: number | undefined): void;
}

/**
 * Workers behind one first-in, first-out queue. Under that rule a request's start is known when it arrives:
 * it is when a worker is free and the rate allows. So no request is held, and an overload costs no memory.
 */
export class WorkerQueue {
  watcher: QueueWatcher | undefined;
  /** A binary heap of the times at which the workers fall free. */
  private readonly freeAtUs: Float64Array;
  /** When each of the latest admitted requests starts, as a ring of the queue's length. */
  private readonly startsUs: Float64Array | undefined;
  private readonly spacingUs: number;
  /** The earliest start that the rate allows. It has a fraction, so that rounding does not lower the rate. */
  private allowedUs = 0;
  private admitted = 0;
  private rejected = 0;
  private dropped = 0;
  private waited = 0;
  private waitSumUs = 0;
  private waitMaxUs = 0;
  private serviceSumUs = 0;

  constructor({ workers, queue, rate }: Limits) {
    this.freeAtUs = new Float64Array(workers);
    this.startsUs = queue === undefined ? undefined : new Float64Array(queue);
    this.spacingUs = rate === undefined ? 0 : SECOND_US / rate;
  }

  /** The earliest that another request can start. */
  get nextStartUs(): number {
    return Math.max(this.freeAtUs[0]!, Math.floor(this.allowedUs));
  }

  /** Whether it is the rate, and not the workers, that holds the next request back. */
  get isThrottling(): boolean {
    return this.allowedUs > this.freeAtUs[0]!;
  }

  /** Returns when the request is done, or undefined if the queue is full. Calls must be in time order. */
  admit(nowUs: number, serviceUs: number): number | undefined {
    const startUs = Math.max(nowUs, this.nextStartUs);
    const { startsUs } = this;
    // The queue is full if the request that came a queue's length ago has still not started.
    const oldest = startsUs ? this.admitted % startsUs.length : 0;
    const isFull = startsUs !== undefined && startUs > nowUs && (startsUs[oldest] ?? Infinity) > nowUs;
    if (startsUs?.length && !isFull) startsUs[oldest] = startUs;
    this.arrive(nowUs, isFull);
    return isFull ? undefined : this.start(nowUs, startUs, serviceUs);
  }

  // The steps of `admit`, for a caller that holds the waiting requests itself.

  arrive(nowUs: number, rejected: boolean): void {
    if (rejected) this.rejected++;
    else this.admitted++;
    this.watcher?.arrived(nowUs, rejected);
  }

  /** Returns when the request is done. */
  start(arrivedUs: number, startUs: number, serviceUs: number): number {
    this.endWait(arrivedUs, startUs, serviceUs);
    this.allowedUs = Math.max(this.allowedUs, startUs) + this.spacingUs;
    this.serviceSumUs += serviceUs;
    this.occupyFirstWorker(startUs + serviceUs);
    return startUs + serviceUs;
  }

  shed(arrivedUs: number, nowUs: number): void {
    this.dropped++;
    this.endWait(arrivedUs, nowUs);
  }

  report(startUs: number, nowUs: number): QueueReport {
    const { admitted, rejected, freeAtUs } = this;
    const busyUs = this.busyUs(nowUs);
    return {
      requests: admitted + rejected,
      rejected,
      shed: this.dropped,
      waitedShare: this.waited / (admitted || 1),
      meanWaitMs: this.waitSumUs / (admitted || 1) / MILLISECOND_US,
      maxWaitMs: this.waitMaxUs / MILLISECOND_US,
      utilisation: busyUs / (freeAtUs.length * (nowUs - startUs) || 1),
    };
  }

  /** The work done so far. That of a backlog is booked already, and is taken off. */
  private busyUs(nowUs: number): number {
    const { freeAtUs, serviceSumUs, spacingUs, admitted, dropped } = this;
    const bookedUs = freeAtUs.reduce((sum, atUs) => sum + Math.max(0, atUs - nowUs), 0);
    if (!this.isThrottling || spacingUs === 0) return serviceSumUs - bookedUs;
    // Under a rate the workers idle between the requests of a backlog, each of which has the mean cost.
    const backlog = Math.max(0, this.allowedUs - nowUs) / spacingUs;
    return serviceSumUs - Math.min(bookedUs, (backlog * serviceSumUs) / (admitted - dropped || 1));
  }

  private endWait(arrivedUs: number, untilUs: number, serviceUs?: number): void {
    if (untilUs > arrivedUs) this.waited++;
    this.waitSumUs += untilUs - arrivedUs;
    this.waitMaxUs = Math.max(this.waitMaxUs, untilUs - arrivedUs);
    this.watcher?.waited(arrivedUs, untilUs, serviceUs);
  }

  private occupyFirstWorker(untilUs: number): void {
    const heap = this.freeAtUs;
    let index = 0;
    for (let child = 1; child < heap.length; child = 2 * index + 1) {
      if (child + 1 < heap.length && heap[child + 1]! < heap[child]!) child++;
      if (heap[child]! >= untilUs) break;
      heap[index] = heap[child]!;
      index = child;
    }
    heap[index] = untilUs;
  }
}

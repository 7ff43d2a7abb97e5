import { MILLISECOND_US } from '@fleet-twin/events';
import { z } from 'zod';

export const QueueReport = z.object({
  requests: z.int().describe('Requests that reached the service'),
  rejected: z.int().describe('Requests turned away by a full queue'),
  waitedShare: z.number().describe('The share of admitted requests that found every worker busy'),
  meanWaitMs: z.number().describe('The mean wait for a worker, over all admitted requests'),
  maxWaitMs: z.number(),
  utilisation: z.number().describe("The share of the workers' time that was spent on requests"),
});
export type QueueReport = z.infer<typeof QueueReport>;

/**
 * Workers behind one first-in, first-out queue. Under that rule a request's start is known when it arrives:
 * it is when the next worker falls free. So no request is held, and an overload costs no memory.
 */
export class WorkerQueue {
  /** A binary heap of the times at which the workers fall free. */
  private readonly freeAtUs: Float64Array;
  /** When each of the latest `queueLengthMax` admitted requests starts, as a ring. */
  private readonly startsUs: Float64Array | undefined;
  private admitted = 0;
  private rejected = 0;
  private waited = 0;
  private waitSumUs = 0;
  private waitMaxUs = 0;
  private serviceSumUs = 0;

  constructor(workers: number, queueLengthMax: number | undefined) {
    this.freeAtUs = new Float64Array(workers);
    this.startsUs = queueLengthMax === undefined ? undefined : new Float64Array(queueLengthMax);
  }

  /** Returns when the request is done, or undefined if the queue is full. Calls must be in time order. */
  admit(nowUs: number, serviceUs: number): number | undefined {
    const startUs = Math.max(nowUs, this.freeAtUs[0]!);
    if (this.startsUs) {
      // The queue is full if the request that came a queue's length ago has still not started.
      const oldest = this.admitted % this.startsUs.length;
      if (startUs > nowUs && (this.startsUs.length === 0 || this.startsUs[oldest]! > nowUs)) {
        this.rejected++;
        return undefined;
      }
      if (this.startsUs.length > 0) this.startsUs[oldest] = startUs;
    }
    this.admitted++;
    if (startUs > nowUs) this.waited++;
    this.waitSumUs += startUs - nowUs;
    this.waitMaxUs = Math.max(this.waitMaxUs, startUs - nowUs);
    this.serviceSumUs += serviceUs;
    this.occupyFirstWorker(startUs + serviceUs);
    return startUs + serviceUs;
  }

  report(startUs: number, nowUs: number): QueueReport {
    const { admitted, rejected, freeAtUs } = this;
    const workLeftUs = freeAtUs.reduce((sum, atUs) => sum + Math.max(0, atUs - nowUs), 0);
    return {
      requests: admitted + rejected,
      rejected,
      waitedShare: this.waited / (admitted || 1),
      meanWaitMs: this.waitSumUs / (admitted || 1) / MILLISECOND_US,
      maxWaitMs: this.waitMaxUs / MILLISECOND_US,
      utilisation: (this.serviceSumUs - workLeftUs) / (freeAtUs.length * (nowUs - startUs) || 1),
    };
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

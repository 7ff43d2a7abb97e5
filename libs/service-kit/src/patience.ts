import { Unavailable } from '@fleet-twin/resilience';
import { setTimeout } from 'node:timers/promises';
import type { Work } from './contracts/work';

const RETRY_MS = 500;

/**
 * How long a run waits out an outage. A request never does: it is answered with the cause. The stores of one
 * process do not come back by themselves, so there it is nil.
 */
export class Patience {
  constructor(private readonly limitMs = 0) {}

  /** Repeats a step, which must be safe to repeat, while what it needs is down and the work is still wanted. */
  async outlast<T>(step: () => Promise<T>, { signal, onStall }: Omit<Work, 'onProgress'>): Promise<T> {
    for (let endMs; ;) {
      try {
        return await step();
      } catch (error) {
        endMs ??= performance.now() + this.limitMs;
        if (!(error instanceof Unavailable) || signal.aborted || performance.now() >= endMs) throw error;
        onStall?.(error.message);
        await setTimeout(RETRY_MS);
      }
    }
  }
}

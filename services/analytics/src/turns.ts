import type { Steps } from '@fleet-twin/analysis';
import { performance } from 'node:perf_hooks';
import { setTimeout } from 'node:timers/promises';

const TURN_MS = 15;
/** However busy the process is, the work gets a third of it. */
const PAUSE_MAX_MS = 2 * TURN_MS;
const BUSY_SHARE = 0.5;

/** Cuts long work into turns. One round of the event loop between them would starve work that takes many rounds. */
export class Turns {
  private sinceMs = performance.now();

  /** If the turn is over, it waits until the process has little else to do. */
  async giveWay(): Promise<void> {
    const nowMs = performance.now();
    if (nowMs - this.sinceMs < TURN_MS) return;
    for (let isBusy = true; isBusy && performance.now() - nowMs < PAUSE_MAX_MS;) {
      const before = performance.eventLoopUtilization();
      await setTimeout(1);
      isBusy = performance.eventLoopUtilization(before).utilization > BUSY_SHARE;
    }
    this.sinceMs = performance.now();
  }

  async run<Result>(steps: Steps<Result>): Promise<Result> {
    for (;;) {
      const step = steps.next();
      if (step.done) return step.value;
      await this.giveWay();
    }
  }
}

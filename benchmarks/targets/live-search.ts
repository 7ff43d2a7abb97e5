import type { Settings } from '../../load-tests/scenarios/load-test.ts';
import { whole } from '../command';
import type { Step } from './live-clients';

/** Shares of the first rate. These steps let the compiler and the heaps settle, and are not judged. */
const WARM_UP = [0.1, 0.5];
const STEPS_MAX = 7;
/** The search ends once a rate that holds and one that does not are this close. */
const CLOSE_RATIO = 1.13;

export interface Search {
  /** All that were run. */
  readonly steps: readonly Step[];
  /** That of the highest rate which held, if any did. */
  readonly best: Step | undefined;
}

export function describeStep({ rate, counts, p99Ms, cpuUs }: Step): string {
  return (
    `${whole(rate)} a second, p99 ${whole(p99Ms.notification)} ms (${whole(p99Ms.fetch)} ms for the whole fetch), ` +
    `${whole(counts.received)} of ${whole(counts.sent)} received, ` +
    `each for ${whole(cpuUs.server)} µs of processor in the server and ${whole(cpuUs.client)} µs in the client`
  );
}

/** Doubles or halves the rate of the settings, and then bisects. Each step goes to standard error. */
export async function search(
  side: string,
  { rate: first, seconds }: Settings,
  runStep: (rate: number, seconds: number) => Promise<Step>,
): Promise<Search> {
  const steps: Step[] = [];
  for (const share of WARM_UP) steps.push(await runStep(Math.ceil(share * first), Math.ceil(seconds / 2)));

  let best: Step | undefined;
  let tooHigh = Infinity;
  for (let tries = 0, rate = first; tries < STEPS_MAX; tries++) {
    const step = await runStep(Math.ceil(rate), seconds);
    steps.push(step);
    const held = step.missed.length === 0;
    console.error(`  ${side}: ${describeStep(step)}: ${held ? 'held' : `missed ${step.missed.join(', ')}`}`);
    if (held) best = step;
    else tooHigh = rate;
    if (!best) rate /= 2;
    else if (tooHigh / best.rate <= CLOSE_RATIO) break;
    else rate = tooHigh === Infinity ? 2 * rate : (best.rate + tooHigh) / 2;
  }
  return { steps, best };
}

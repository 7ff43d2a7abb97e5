import type { Step } from './live-clients';

const STEPS_MAX = 8;
/** The search ends once a rate that holds and one that does not are this close. */
const CLOSE_RATIO = 1.12;

/** The step of the highest rate that holds, if any does. It doubles or halves the first rate, and then bisects. */
export async function highestRate(
  first: number,
  tryRate: (rate: number) => Promise<Step>,
): Promise<Step | undefined> {
  let best: Step | undefined;
  let tooHigh = Infinity;
  for (let steps = 0, rate = first; steps < STEPS_MAX; steps++) {
    const step = await tryRate(rate);
    if (step.missed.length === 0) best = step;
    else tooHigh = rate;
    if (!best) rate /= 2;
    else if (tooHigh / best.rate <= CLOSE_RATIO) break;
    else rate = tooHigh === Infinity ? 2 * rate : (best.rate + tooHigh) / 2;
    rate = Math.ceil(rate);
  }
  return best;
}

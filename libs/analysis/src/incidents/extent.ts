import { SECOND_US } from '@fleet-twin/events';
import { countBelow } from '../statistics';
import type { Lapse } from '../traces/trace';
import type { Burst } from './bursts';

/** Lapses that all begin at one instant are taken to be spread over this long. */
const SPREAD_MIN_US = 10 * SECOND_US;
/** A fall in log-likelihood that chance does not bring about within one burst. */
const LULL = 10;

/**
 * The lapses of a burst, from where it really begins to where it dies away: those that a raised rate explains
 * better than the baseline does. The front is cut more strictly, so that a stray lapse cannot set the start.
 */
export function extentOf({ scan, fromUs, widthUs, baseline }: Burst, grainUs: number): Lapse[] {
  const { startsUs } = scan;
  const usual = Math.max(baseline.perUs, 0.5 / baseline.measuredUs);
  const rateOf = (first: number, last: number) =>
    (last - first + 1) / Math.max(SPREAD_MIN_US, startsUs[last]! - startsUs[first]! + grainUs);

  /** From one lapse, how far it pays to go in one direction if the rate is `raised`. */
  const reach = (from: number, step: 1 | -1, raised: number) => {
    const rate = Math.max(raised, 2 * usual);
    const gain = Math.log(rate / usual);
    let [best, bestLikelihood, likelihood] = [from, 0, 0];
    for (let index = from + step; index >= 0 && index < startsUs.length; index += step) {
      const gapUs = Math.abs(startsUs[index]! - startsUs[index - step]!);
      likelihood += gain - (rate - usual) * gapUs;
      if (likelihood > bestLikelihood) [best, bestLikelihood] = [index, likelihood];
      // Beyond a lull, what follows is another burst, however large.
      else if (likelihood < bestLikelihood - LULL - 2 * gain && gapUs > 1.5 * grainUs) break;
    }
    return best;
  };

  const [first, last] = [countBelow(startsUs, fromUs), countBelow(startsUs, fromUs + widthUs) - 1];
  const middle = (first + last) >> 1;
  const rate = rateOf(first, last);
  const tailRate = Math.sqrt(rate * usual);
  const frontRate = Math.max(rate / 8, Math.min(rate / 2, 20 * usual));
  return scan.scope.lapses.slice(reach(middle, -1, frontRate), reach(middle, 1, tailRate) + 1);
}

import { MINUTE_US, SECOND_US } from '@fleet-twin/events';
import { countBelow, median } from '../statistics';
import { type Lapse, lengthUs } from '../traces/trace';
import type { Burst } from './bursts';

/** Lapses that all begin at one instant are taken to be spread over this long. */
const SPREAD_MIN_US = 10 * SECOND_US;
/** A fall in log-likelihood that chance does not bring about within one burst. */
const LULL = 10;
/** However calm the baseline, a pause this long ends a burst that was itself much shorter. */
const GAP_MAX_US = 10 * MINUTE_US;

/**
 * The lapses of a burst, from where it really begins to where it dies away: those that a raised rate explains
 * better than the baseline does. The front is cut more strictly, so that a stray lapse cannot set the start.
 */
export function extentOf({ scan, fromUs, widthUs, baseline }: Burst, grainUs: number): Lapse[] {
  const { startsUs } = scan;
  const usual = Math.max(baseline.perUs, 0.5 / baseline.measuredUs);
  const rateOf = (first: number, last: number) =>
    (last - first + 1) / Math.max(SPREAD_MIN_US, startsUs[last]! - startsUs[first]! + grainUs);

  const [first, last] = [countBelow(startsUs, fromUs), countBelow(startsUs, fromUs + widthUs) - 1];
  const gapMaxUs = Math.max(GAP_MAX_US, 2 * (startsUs[last]! - startsUs[first]!), 1.5 * grainUs);

  /** From one lapse, how far it pays to go in one direction if the rate is `raised`. */
  const reach = (from: number, step: 1 | -1, raised: number) => {
    const rate = Math.max(raised, 2 * usual);
    const gain = Math.log(rate / usual);
    let [best, bestLikelihood, likelihood] = [from, 0, 0];
    for (let index = from + step; index >= 0 && index < startsUs.length; index += step) {
      const gapUs = Math.abs(startsUs[index]! - startsUs[index - step]!);
      if (gapUs > gapMaxUs) break;
      likelihood += gain - (rate - usual) * gapUs;
      if (likelihood > bestLikelihood) [best, bestLikelihood] = [index, likelihood];
      // Beyond a lull, what follows is another burst, however large.
      else if (likelihood < bestLikelihood - LULL - 2 * gain && gapUs > 1.5 * grainUs) break;
    }
    return best;
  };

  const middle = (first + last) >> 1;
  const rate = rateOf(first, last);
  const tailRate = Math.sqrt(rate * usual);
  const frontRate = Math.max(rate / 8, Math.min(rate / 2, 20 * usual));
  return scan.scope.lapses.slice(reach(middle, -1, frontRate), reach(middle, 1, tailRate) + 1);
}

/** A lapse this much shorter than a burst's usual one is not like the others. */
const BLIP_SHARE = 0.1;

/** Leaves out short lapses that were over before the rest began, and all blips if the baseline explains as many. */
export function withoutBlips(all: readonly Lapse[], expected: number, lastUs: number): Lapse[] {
  const usualUs = median(all.map((lapse) => lengthUs(lapse, lastUs)));
  const isShorter = ({ parts, startUs, endUs }: Lapse, share: number) =>
    !parts && endUs - startUs < share * usualUs;
  const beganUs = all.find((lapse) => !isShorter(lapse, 0.5))!.startUs;
  const lapses = all.filter(({ endUs }) => endUs >= beganUs);
  const easedUs = median(lapses.map(({ endUs }) => endUs)) - BLIP_SHARE * usualUs;
  const rest = lapses.filter((lapse) => !isShorter(lapse, BLIP_SHARE) || lapse.endUs >= easedUs);
  return expected >= 1 && lapses.length - rest.length <= 2 * expected + 2 ? rest : lapses;
}

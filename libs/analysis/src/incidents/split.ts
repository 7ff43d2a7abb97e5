import { MINUTE_US, SECOND_US } from '@fleet-twin/events';
import { median, sum } from '../statistics';
import { type Lapse, lengthUs } from '../traces/trace';
import type { Cluster } from './cluster';
import { DEVICES_MIN, type Scopes } from './scopes';
import { tellingLabels } from './telling-labels';
import { victimsOf } from './victims';

const LENGTH_RATIO_MIN = 5;
/** A slow network or a rare poll alone can delay a recovery by less. */
const LONG_MIN_US = 15 * MINUTE_US;
/** A fault that hits more of the fleet than this at one moment is one fault, however its devices recover. */
const WHOLE_FLEET_SHARE = 0.7;

/** Two faults can begin together by chance. They show as brief lapses in one label, and long ones in another. */
export function split(cluster: Cluster, scopes: Scopes, lastUs: number): Cluster[] {
  const { lapses } = cluster;
  const logLength = (lapse: Lapse) => Math.log(Math.max(SECOND_US, lengthUs(lapse, lastUs)));
  const cut = bestCut(lapses.map(logLength).sort((a, b) => a - b));
  const sides = [
    lapses.filter((lapse) => logLength(lapse) <= cut),
    lapses.filter((lapse) => logLength(lapse) > cut),
  ] as const;
  if (sides.some((side) => side.length < DEVICES_MIN)) return [cluster];

  const [brief, long] = sides.map((side) => ({
    length: median(side.map(logLength)),
    startUs: median(side.map(({ startUs }) => startUs)),
  }));
  const isOneBlow =
    Math.abs(brief!.startUs - long!.startUs) <= MINUTE_US &&
    lapses.length > WHOLE_FLEET_SHARE * scopes.traces.length;
  const [briefUs, longUs] = [Math.exp(brief!.length), Math.exp(long!.length)];
  if (longUs < Math.max(LENGTH_RATIO_MIN * briefUs, LONG_MIN_US) || isOneBlow) return [cluster];

  const labelsOf = (side: readonly Lapse[]) =>
    Object.entries(tellingLabels(victimsOf(side), scopes, side[0]!.startUs).labels);
  const [first, second] = [labelsOf(sides[0]), labelsOf(sides[1])];
  const shared = first.some(([key, value]) => second.some((pair) => pair[0] === key && pair[1] === value));
  if (first.length === 0 || second.length === 0 || shared) return [cluster];
  return sides.map((side) => ({ lapses: side, expected: (cluster.expected * side.length) / lapses.length }));
}

/** The value up to which sorted values form one group, so that the two differ most (Otsu's method). */
function bestCut(sorted: readonly number[]): number {
  const total = sum(sorted);
  let [best, bestSpread, below] = [Infinity, 0, 0];
  for (let count = 1; count < sorted.length; count++) {
    below += sorted[count - 1]!;
    const rest = sorted.length - count;
    const spread = count * rest * (below / count - (total - below) / rest) ** 2;
    if (spread > bestSpread) [best, bestSpread] = [sorted[count - 1]!, spread];
  }
  return best;
}

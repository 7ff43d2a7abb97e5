import type { Varied } from './range';
import type { Tried } from './series';
import { isWide } from './values';

// The scales of a metric against the value that was varied, the same in a report and in the dashboard.

const LIMITS_SHOWN = 3;

/** A curve is shown up to a few times its limit, as it climbs without end in an overload. */
export function highestShown(limit: number): number {
  return LIMITS_SHOWN * limit || Infinity;
}

/** Whether the values that were tried need a logarithmic axis. */
export function spansWidely(vary: Varied, points: readonly Tried[]): boolean {
  return isWide({ ...vary, from: points[0]!.value, to: points.at(-1)!.value });
}

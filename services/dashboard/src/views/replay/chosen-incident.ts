import type { Incident } from '@fleet-twin/analysis';
import { parseTime } from '@fleet-twin/events';
import type { ChosenRange } from '../../selection/range';

/** As the `incident` of the URL: replay a range instead. */
export const NO_INCIDENT = 'none';

/** For a URL that names none: the worst that was going on at its time or, without one, in the range that it gives. */
export function incidentFor(
  worstFirst: readonly Incident[],
  atUs: number | undefined,
  range: ChosenRange,
): Incident | undefined {
  const [fromUs, toUs] =
    atUs !== undefined ? [atUs, atUs] : range.last === undefined ? [range.fromUs, range.toUs] : [0, Infinity];
  return worstFirst.find(
    ({ start, end }) => parseTime(start) <= toUs && (end === null || fromUs <= parseTime(end)),
  );
}

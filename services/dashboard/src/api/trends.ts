import { formatDuration } from '@fleet-twin/events';
import type { Cautioned } from '@fleet-twin/gateway-service';
import type { Trend } from '@fleet-twin/history';
import { timeParam, useParams } from '../place/place';
import { stepFor, useRange } from '../selection/range';
import type { Asked } from './answers';
import type { Fleet } from './fleets';
import { usePacedAnswer } from './paced-answer';

/** Over the range and with the filters of the URL. `groupBy` is the key of a label, or ''. */
export function useTrend(fleet: Fleet, by: Trend['by'], groupBy = ''): Asked<Trend & Cautioned> {
  const range = useRange(fleet);
  const everyUs = stepFor(range);
  return usePacedAnswer(['fleets', fleet.name, 'trends'], {
    by,
    every: formatDuration(everyUs),
    from: timeParam(range.last === undefined ? range.fromUs : range.fromUs - (range.fromUs % everyUs)),
    to: timeParam(range.toUs),
    label: useParams('label'),
    groupBy: groupBy || undefined,
  });
}

import { formatTime } from '@fleet-twin/events';
import { z } from 'zod';
import type { ClickHouse } from '../clickhouse';
import type { FleetSize } from '../fleets';
import { Source } from '../time-index/source';
import { Activity, activityIn } from './activity';
import { type Buckets, roundWidthUs } from './buckets';
import type { Selection } from './device-changes';
import { FleetState, stateIn } from './fleet-state';
import { Trend, trendIn } from './trends';

const BUCKETS_MAX = 300;

export const RangeOverview = z.object({
  from: z.iso.datetime().nullable().describe('The start of the first bucket. Null if there are no events'),
  to: z.iso
    .datetime()
    .nullable()
    .describe('The end of the last bucket, which may be short. It is not included'),
  state: FleetState.describe('At the last moment of the range'),
  status: Trend,
  activity: Activity,
});
export type RangeOverview = z.infer<typeof RangeOverview>;

export interface OverviewQuery extends Omit<Selection, 'groupBy'> {
  readonly fromUs?: number | undefined;
  readonly toUs?: number | undefined;
  /** In the place of `fromUs`: this long before the end. */
  readonly lengthUs?: number | undefined;
}

export interface SizedOverview extends RangeOverview {
  /** Of the whole fleet, if it has events. */
  readonly size: FleetSize | undefined;
}

/** `size` is the fleet's, if it has events. */
export async function overview(
  clickhouse: ClickHouse,
  query: OverviewQuery,
  size: FleetSize | undefined,
): Promise<SizedOverview> {
  const selection = { fleetId: query.fleetId, labels: query.labels };
  const source = await Source.of(clickhouse, selection);
  const buckets = size
    ? bucketsOver(size, query)
    : { fromUs: 0, toUs: 0, everyUs: roundWidthUs(0, 1), count: 0, lastUs: 0 };
  const [state, status, activity] = await Promise.all([
    stateIn(clickhouse, { ...selection, atUs: size && Math.max(0, buckets.toUs - 1) }, source),
    trendIn(clickhouse, { ...selection, by: 'status' }, buckets, source),
    activityIn(clickhouse, buckets, source),
  ]);
  const [from, to] = size ? [formatTime(buckets.fromUs), formatTime(buckets.toUs)] : [null, null];
  return { size, from, to, state, status, activity };
}

/** A start that is not given is round, so that the buckets of a growing fleet stay where they are. */
function bucketsOver({ firstUs, lastUs }: FleetSize, query: OverviewQuery): Buckets {
  const toUs = query.toUs ?? Math.max(lastUs + 1, query.fromUs ?? 0);
  const startUs = query.fromUs ?? Math.min(toUs, Math.max(firstUs, toUs - 1 - (query.lengthUs ?? Infinity)));
  const everyUs = roundWidthUs(toUs - 1 - startUs, BUCKETS_MAX);
  const fromUs = query.fromUs ?? startUs - (startUs % everyUs);
  return { fromUs, toUs, everyUs, count: Math.ceil((toUs - fromUs) / everyUs), lastUs };
}

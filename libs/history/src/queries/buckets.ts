import {
  formatDuration,
  formatTime,
  InputError,
  parseDuration,
  quote,
  TIME_MAX_US,
} from '@fleet-twin/events';
import type { ClickHouse } from '../clickhouse';
import { sql } from '../sql';

export const BUCKETS_MAX = 20_000;
const BUCKETS_BY_DEFAULT_MAX = 40;
const ROUND_WIDTHS_US = '1s 5s 15s 30s 1m 2m 5m 10m 15m 30m 1h 2h 6h 12h 1d 7d 30d 365d 3650d'
  .split(' ')
  .map(parseDuration);

export interface RangeQuery {
  readonly fleetId: number;
  readonly everyUs?: number | undefined;
  readonly fromUs?: number | undefined;
  readonly toUs?: number | undefined;
}

/** `count` buckets from `fromUs` up to, but not including, `toUs`. The last is short if `toUs` cuts it. */
export interface Buckets {
  readonly fromUs: number;
  readonly toUs: number;
  readonly everyUs: number;
  readonly count: number;
  /** The time of the fleet's last event. */
  readonly lastUs: number;
}

/** The narrowest that cuts a length into at most so many buckets. */
export function roundWidthUs(lengthUs: number, bucketsMax: number): number {
  return ROUND_WIDTHS_US.find((widthUs) => lengthUs / widthUs <= bucketsMax)!;
}

/** Fills in what the query leaves open: a range of whole buckets that covers the fleet's events, and a round width. */
export async function bucketsFor(clickhouse: ClickHouse, query: RangeQuery): Promise<Buckets> {
  const [span] = await clickhouse.commonRows<{
    rows: number;
    firstUs: number;
    lastUs: number;
    first: string;
    last: string;
  }>(sql`
    SELECT count() AS rows, argMin(device, first_at) AS first, argMax(device, last_at) AS last,
      toUnixTimestamp64Micro(min(first_at)) AS firstUs, toUnixTimestamp64Micro(max(last_at)) AS lastUs
    FROM device_spans WHERE fleet_id = ${query.fleetId}`);
  const { rows, firstUs, lastUs, first, last } = span!;
  const lengthUs = (query.toUs ?? lastUs) - (query.fromUs ?? firstUs);
  const roundUs = roundWidthUs(lengthUs, BUCKETS_BY_DEFAULT_MAX);
  const everyUs = query.everyUs ?? roundUs;

  const fromUs = query.fromUs ?? Math.min(firstUs - (firstUs % everyUs), query.toUs ?? Infinity);
  const wholeBuckets = rows === 0 ? 0 : Math.max(1, Math.floor((lastUs - fromUs) / everyUs) + 1);
  const toUs = query.toUs ?? Math.min(fromUs + wholeBuckets * everyUs, TIME_MAX_US);
  const count = rows === 0 && query.fromUs === undefined ? 0 : Math.ceil((toUs - fromUs) / everyUs);
  if (count > BUCKETS_MAX) {
    throw new InputError(
      `${formatTime(fromUs)} to ${formatTime(toUs)} makes ${count} buckets of ${formatDuration(everyUs)}, and the ` +
        `limit is ${BUCKETS_MAX}. Narrow it with from and to, or set every to ${formatDuration(roundUs)}. ` +
        `The fleet's events run from ${formatTime(firstUs)} (device ${quote(first)}) to ${formatTime(lastUs)} ` +
        `(device ${quote(last)}).`,
    );
  }
  return { fromUs, toUs, everyUs, count, lastUs };
}

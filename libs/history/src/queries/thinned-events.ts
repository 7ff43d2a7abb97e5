import type { DeviceEvent, EventType, Identity } from '@fleet-twin/events';
import type { ClickHouse } from '../clickhouse';
import { EVENT_SELECTION, readEventRows } from '../event-rows';
import { joined, sql } from '../sql';

export interface ThinningQuery {
  readonly fleetId: number;
  /** Every event of these types is wanted, as is every one with labels. */
  readonly types: readonly EventType[];
  /** Of the others, only each device's first in each stretch of this length. */
  readonly thinToUs: number;
}

/** Small enough that reading one does not hold up other work. */
const PAGE_ROWS = 65_536;

/** A fleet's events without most of their bulk, a page at a time, in order of identity and each once. */
export async function* thinnedEvents(
  clickhouse: ClickHouse,
  { fleetId, types, thinToUs }: ThinningQuery,
): AsyncGenerator<DeviceEvent[]> {
  const isWanted = sql`type IN (${joined(
    types.map((type) => sql`${type}`),
    ', ',
  )}) OR labels != ''`;
  const pageAfter = (last?: Identity) =>
    clickhouse.query(
      sql`SELECT ${EVENT_SELECTION} FROM events WHERE fleet_id = ${fleetId} AND ${
        last
          ? sql`device >= ${last.device} AND (device, boot, seq) > (${last.device}, ${last.boot}, ${last.seq})`
          : sql`1`
      }
      ORDER BY device, boot, seq
      LIMIT 1 BY device, boot, if(${isWanted}, toInt64(seq), -1 - intDiv(toUnixTimestamp64Micro(at), ${thinToUs}))
      LIMIT ${PAGE_ROWS}`,
      'Native',
    );
  for (let last: DeviceEvent | undefined; ;) {
    const events: DeviceEvent[] = [];
    readEventRows(await pageAfter(last), (event) => events.push(event));
    yield events;
    if (events.length < PAGE_ROWS) return;
    last = events.at(-1);
  }
}

/** Changes whenever the fleet gains or loses an event. It may also change when it does not. */
export async function historyStamp(clickhouse: ClickHouse, fleetId: number): Promise<string> {
  const [row] = await clickhouse.rows<{ stamp: string }>(sql`
    SELECT concat(toString(count()), ' ', toString(max(stored_at))) AS stamp FROM events WHERE fleet_id = ${fleetId}`);
  return row!.stamp;
}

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

/** A query costs as much as 100,000 rows do, and decoding a page holds up other work. */
const PAGE_ROWS = 250_000;

/** A fleet's events without most of their bulk, a page at a time, in order of identity and each once. */
export async function* thinnedEvents(
  clickhouse: ClickHouse,
  { fleetId, types, thinToUs }: ThinningQuery,
  pageRows = PAGE_ROWS,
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
      LIMIT ${pageRows}`,
      'Native',
    );
  for (let page: Promise<Uint8Array> | undefined = pageAfter(); page;) {
    const events: DeviceEvent[] = [];
    readEventRows(await page, (event) => events.push(event));
    // The next is read while this one is used. Its failure matters only if it is then asked for.
    page = events.length < pageRows ? undefined : pageAfter(events.at(-1));
    page?.catch(() => undefined);
    yield events;
  }
}

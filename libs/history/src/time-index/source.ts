import { TIME_MAX_US } from '@fleet-twin/events';
import type { ClickHouse } from '../clickhouse';
import { type Selection, usesLabels } from '../queries/device-changes';
import { type Sql, sql } from '../sql';
import { stampsOf } from '../stamps';
import { type Extent, SERIES, type SeriesName } from './series';

/** The series of the one row whose `what` is the stamp of the history that the index was made from. */
export const STAMP_SERIES = 'stamp';

/** The ids of those of these fleets whose index is of their history as it now is. */
export function indexedAmong(fleetIds: readonly number[]): Sql {
  return sql`(
    SELECT id FROM ${stampsOf(fleetIds)}
    WHERE (id, stamp) IN (SELECT fleet_id, toString(what) FROM time_index WHERE series = ${STAMP_SERIES})
  )`;
}

type Range = Pick<Extent, 'fromUs' | 'toUs'>;

/** Where a query gets the series of a fleet: from its time index, or else from its events. The rows are the same. */
export class Source {
  private constructor(
    private readonly selection: Selection,
    readonly isIndexed: boolean,
  ) {}

  static async of(clickhouse: ClickHouse, selection: Selection): Promise<Source> {
    const found = await clickhouse.rows(sql`SELECT id FROM ${indexedAmong([selection.fleetId])}`);
    return new Source(selection, found.length > 0);
  }

  /** They are those of all devices, with `held_labels` if the selection goes by labels. */
  rows(name: SeriesName, range: Range): Sql {
    if (!this.isIndexed) return sql`(${SERIES[name].derive(this.extent(range))})`;
    return sql`(
      SELECT at_us, held_labels, ${SERIES[name].columns} FROM time_index
      WHERE fleet_id = ${this.selection.fleetId} AND series = ${name}
        AND at_us >= ${range.fromUs ?? 0} AND at_us < ${range.toUs ?? TIME_MAX_US}
    )`;
  }

  extent({ fromUs, toUs }: Range): Extent {
    return { fleetId: this.selection.fleetId, fromUs, toUs, withLabels: usesLabels(this.selection) };
  }
}

import { TIME_MAX_US } from '@fleet-twin/events';
import {
  type ClickHouse,
  deviceInCell,
  type Grid,
  gridLayout,
  gridOf,
  historyStamp,
  type Selection,
  StatusIndex,
} from '@fleet-twin/history';
import type { GridQuery } from '@fleet-twin/service-kit';
import type { IncidentSearch } from './incident-search';
import { Kept } from './kept';

const KEPT_BYTES_MAX = 256 * 1024 * 1024;
/** A fleet with more reports than this holds is read again for each time. */
const INDEX_BYTES_MAX = KEPT_BYTES_MAX / 8;

/** Draws fleets from memory, since a replay asks for one time after another. */
export class Grids {
  private readonly indexes = new Kept(KEPT_BYTES_MAX);

  constructor(
    private readonly clickhouse: ClickHouse,
    private readonly search: IncidentSearch,
  ) {}

  async grid(query: GridQuery): Promise<Grid> {
    const { fleetId, incident, atUs = TIME_MAX_US } = query;
    const [index, affected] = await Promise.all([
      this.indexFor(fleetId, atUs),
      incident === undefined ? undefined : this.search.affected(query, incident, atUs),
    ]);
    return gridOf(index, gridLayout(index, query), query.atUs, affected);
  }

  async device(selection: Selection, cell: number): Promise<string | undefined> {
    const index = await this.indexFor(selection.fleetId, TIME_MAX_US);
    return deviceInCell(index, gridLayout(index, selection), cell);
  }

  private async indexFor(fleetId: number, atUs: number): Promise<StatusIndex> {
    const { clickhouse } = this;
    const whole = await this.indexes.of(
      String(fleetId),
      await historyStamp(clickhouse, fleetId),
      async () =>
        (await StatusIndex.bytesFor(clickhouse, fleetId)) > INDEX_BYTES_MAX
          ? undefined
          : StatusIndex.read(clickhouse, fleetId),
      (index) => index?.bytes ?? 0,
    );
    return whole ?? StatusIndex.read(clickhouse, fleetId, atUs);
  }
}

export { Chdb } from './chdb';
export { ClickHouse } from './clickhouse';
export { EventRows } from './event-rows';
export { type FleetRecord, type FleetSize, fleetSizes, readFleets, saveFleets } from './fleets';
export { migrate } from './migrations/migrate';
export type { LabelFilter, Selection } from './queries/device-changes';
export {
  countRows,
  type EventsQuery,
  firstSeenUs,
  readEventPage,
  readEvents,
  storedAmong,
} from './queries/events';
export {
  DeviceList,
  type DevicesQuery,
  fleetState,
  FleetState,
  listDevices,
  type StateQuery,
} from './queries/fleet-state';
export { labelsInUse, type LabelUse } from './queries/labels';
export { STATUS_NAMES } from './queries/tally';
export { trend, Trend, TREND_KINDS, type TrendQuery } from './queries/trends';
export { dropFleetHistory, rebuildRollups } from './rollups';
export { sql } from './sql';

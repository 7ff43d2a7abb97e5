export { INSTANCE } from './about.controller';
export { Catalog } from './fleets/catalog';
export type { FleetList } from './fleets/fleets.controller';
export type { SimulationReport } from './fleets/simulation.controller';
export { GatewayModule } from './gateway.module';
export { createGatewayApp } from './http/create-app';
export type { IngestReport } from './ingest/events.controller';
export { Jobs, type JobView } from './jobs/jobs';
export type { Timeline } from './queries/device.controller';

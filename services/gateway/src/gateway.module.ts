import { Module } from '@nestjs/common';
import { AboutController } from './about.controller';
import { Catalog } from './fleets/catalog';
import { FleetsController } from './fleets/fleets.controller';
import { RemoteRuns } from './fleets/remote-runs';
import { RemoteRunsController } from './fleets/remote-runs.controller';
import { Runs } from './fleets/runs';
import { SimulationController } from './fleets/simulation.controller';
import { Turns } from './fleets/turns';
import { EventsController } from './ingest/events.controller';
import { Ingestion } from './ingest/ingestion';
import { Jobs } from './jobs/jobs';
import { JobsController } from './jobs/jobs.controller';
import { DeviceQueriesController } from './queries/device.controller';
import { FleetQueriesController } from './queries/fleet.controller';

/** Needs an EventLog, and the twin, analytics and simulator services. */
@Module({
  controllers: [
    AboutController,
    FleetsController,
    SimulationController,
    RemoteRunsController,
    EventsController,
    FleetQueriesController,
    DeviceQueriesController,
    JobsController,
  ],
  providers: [Catalog, Turns, Runs, RemoteRuns, Ingestion, Jobs],
})
export class GatewayModule {}

import { DroppedFleets, TwinService } from '@fleet-twin/service-kit';
import { Global, Module } from '@nestjs/common';
import { CommitTimes } from './commit-times';
import { ProjectionController } from './projection.controller';
import { Twins } from './twins';
import { Watchers } from './watchers';

/** Needs a TwinStore and a ClickHouse, and a BatchTransport to feed it. */
@Global()
@Module({
  controllers: [ProjectionController],
  providers: [DroppedFleets, CommitTimes, Watchers, { provide: TwinService, useClass: Twins }],
  exports: [TwinService],
})
export class TwinModule {}

import { DroppedFleets, TwinService } from '@fleet-twin/service-kit';
import { Module } from '@nestjs/common';
import { CommitTimes } from './commit-times';
import { Housekeeping } from './housekeeping';
import { ProjectionController } from './projection.controller';
import { RestorationController } from './restoration.controller';
import { Twins } from './twins';
import { Watchers } from './watchers';

export { Housekeeping };

/** Needs a TwinStore, Leases and a migrated ClickHouse, and a BatchTransport to feed it. */
@Module({
  controllers: [ProjectionController, RestorationController],
  providers: [DroppedFleets, CommitTimes, Watchers, Housekeeping, { provide: TwinService, useClass: Twins }],
  exports: [TwinService],
})
export class TwinModule {}

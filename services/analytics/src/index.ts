import { DroppedFleets, AnalyticsService } from '@fleet-twin/service-kit';
import { Module } from '@nestjs/common';
import { RecorderController } from './recorder.controller';
import { Analytics } from './analytics';
import { Indexer } from './indexer';

export { Indexer };

/** Needs a migrated ClickHouse, Leases, and a BatchTransport to feed it. */
@Module({
  controllers: [RecorderController],
  providers: [DroppedFleets, Indexer, { provide: AnalyticsService, useClass: Analytics }],
  exports: [AnalyticsService],
})
export class AnalyticsModule {}

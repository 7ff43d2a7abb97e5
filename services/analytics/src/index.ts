import { DroppedFleets, AnalyticsService } from '@fleet-twin/service-kit';
import { Module } from '@nestjs/common';
import { RecorderController } from './recorder.controller';
import { Analytics } from './analytics';

/** Needs a migrated ClickHouse, and a BatchTransport to feed it. */
@Module({
  controllers: [RecorderController],
  providers: [DroppedFleets, { provide: AnalyticsService, useClass: Analytics }],
  exports: [AnalyticsService],
})
export class AnalyticsModule {}

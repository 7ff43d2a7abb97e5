import { DroppedFleets, AnalyticsService } from '@fleet-twin/service-kit';
import { Global, Module } from '@nestjs/common';
import { RecorderController } from './recorder.controller';
import { Analytics } from './analytics';

/** Needs a ClickHouse, and a BatchTransport to feed it. */
@Global()
@Module({
  controllers: [RecorderController],
  providers: [DroppedFleets, { provide: AnalyticsService, useClass: Analytics }],
  exports: [AnalyticsService],
})
export class AnalyticsModule {}

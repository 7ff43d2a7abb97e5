import { DroppedFleets, TwinService } from '@fleet-twin/service-kit';
import { Global, Module } from '@nestjs/common';
import { ProjectionController } from './projection.controller';
import { Twins } from './twins';

/** Needs a TwinStore and a ClickHouse, and a BatchTransport to feed it. */
@Global()
@Module({
  controllers: [ProjectionController],
  providers: [DroppedFleets, { provide: TwinService, useClass: Twins }],
  exports: [TwinService],
})
export class TwinModule {}

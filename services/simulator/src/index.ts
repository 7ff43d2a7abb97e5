import { SimulatorService } from '@fleet-twin/service-kit';
import { type DynamicModule, Module } from '@nestjs/common';
import { SETTINGS, Simulator, type SimulatorSettings } from './simulator';

export { RunThread } from './run-thread';

/** Needs an EventLog. */
@Module({})
export class SimulatorModule {
  static register(settings: SimulatorSettings): DynamicModule {
    return {
      module: SimulatorModule,
      global: true,
      providers: [
        { provide: SETTINGS, useValue: settings },
        { provide: SimulatorService, useClass: Simulator },
      ],
      exports: [SimulatorService],
    };
  }
}

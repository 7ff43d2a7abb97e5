import { SimulatorService } from '@fleet-twin/service-kit';
import { type DynamicModule, Module } from '@nestjs/common';
import { Fetcher } from './live/fetcher';
import { SETTINGS, Simulator, type SimulatorSettings } from './simulator';

export { bridge } from './live/bridge';
export { RunThread } from './run-thread';
export { TrialPool } from './trials/trial-pool';
export { Simulator, type SimulatorSettings };

/** Needs an EventLog, the config service, a Keyring, Patience and the client of REQUESTS. */
@Module({})
export class SimulatorModule {
  static register(settings: SimulatorSettings): DynamicModule {
    return {
      module: SimulatorModule,
      providers: [
        Fetcher,
        { provide: SETTINGS, useValue: settings },
        Simulator,
        { provide: SimulatorService, useExisting: Simulator },
      ],
      exports: [SimulatorService],
    };
  }
}

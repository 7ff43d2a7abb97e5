import { SimulatorService } from '@fleet-twin/service-kit';
import { type DynamicModule, Module } from '@nestjs/common';
import { Simulator, THREAD_FILE } from './simulator';

/** Needs an EventLog. */
@Module({})
export class SimulatorModule {
  /** `threadFile` is the bundle of `simulation-thread.ts`. */
  static register(threadFile: string): DynamicModule {
    return {
      module: SimulatorModule,
      global: true,
      providers: [
        { provide: THREAD_FILE, useValue: threadFile },
        { provide: SimulatorService, useClass: Simulator },
      ],
      exports: [SimulatorService],
    };
  }
}

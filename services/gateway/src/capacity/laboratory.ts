import type { Laboratory } from '@fleet-twin/analysis';
import type { SimulatorService } from '@fleet-twin/service-kit';
import { availableParallelism } from 'node:os';

/** In a cluster the trials go to all the simulators, whose cores are not known here. */
export function laboratoryOf(simulator: SimulatorService): Laboratory {
  return {
    threads: availableParallelism(),
    outline: (source) => simulator.outline(source),
    trial: (order, watch) => simulator.trial(order, watch),
  };
}

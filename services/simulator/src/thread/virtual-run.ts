import { BatchPartitioner } from '@fleet-twin/events';
import { type Scenario, Simulation } from '@fleet-twin/simulation';
import { setImmediate } from 'node:timers/promises';
import type { Modules } from '../firmware/modules';
import type { Host } from './host';

const SLICE_EVENTS = 100_000;
/** A slice that takes longer is cut short, so that slow firmware still shows progress and can be stopped. */
const SLICE_MS = 1000;

export async function runInVirtualTime(scenario: Scenario, host: Host, modules: Modules): Promise<void> {
  const partitioner = new BatchPartitioner(host.partitions);
  const simulation = new Simulation(scenario, (event) => partitioner.add(event));
  modules.nowUs = () => simulation.clockUs;
  for (let last = false; !last;) {
    while (host.ordered === 0 && !host.stopped) await host.nextCommand();
    const untilMs = performance.now() + SLICE_MS;
    if (!host.stopped) simulation.runEvents(SLICE_EVENTS, () => performance.now() > untilMs);
    // This lets in a stop, and shows any promise that firmware has left rejected.
    await setImmediate();
    const { finished, configChanges: changes } = simulation;
    last = host.stopped || finished;
    const share = (simulation.nowUs - scenario.start) / scenario.duration;
    host.sendSlice(
      partitioner,
      { share },
      last ? { report: simulation.report(), finished, changes } : undefined,
    );
  }
}

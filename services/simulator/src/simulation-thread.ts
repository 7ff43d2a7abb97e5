import { BatchPartitioner, InputError, MILLISECOND_US } from '@fleet-twin/events';
import { readScenario, Simulation } from '@fleet-twin/simulation';
import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { Modules } from './firmware/modules';
import { printStraightToStderr } from './firmware/printing';
import { Pulse } from './firmware/pulse';
import type { Command, Destination, Reply, ThreadData } from './protocol';

// This file is bundled alone. It must never load chdb, which closes every connection when a thread exits.

const SLICE_EVENTS = 100_000;
/** A slice that takes longer is cut short, so that slow firmware still shows progress and can be stopped. */
const SLICE_MS = 1000;

const port = parentPort!;
const data = workerData as ThreadData;
const modules = new Modules(data.modules, new Pulse(data.pulse));

function reply(message: Reply, transfers?: ArrayBuffer[]): void {
  port.postMessage(message, transfers);
}

async function run(): Promise<void> {
  const { scenario, warnings } = readScenario(data.source, (name) => modules.load(name));
  let destination: Destination | undefined;
  let ordered = 0;
  let stopped = false;
  port.on('message', (command: Command) => {
    if (command === 'more') ordered++;
    else if (command === 'stop') stopped = true;
    else destination = command;
  });
  reply({ warnings });
  while (!destination) await once(port, 'message');

  const partitioner = new BatchPartitioner(destination.partitions);
  const simulation = new Simulation(scenario, (event) => partitioner.add(event));
  modules.nowUs = () => simulation.clockUs;
  for (let events = 0, last = false; !last; ordered--) {
    while (ordered === 0 && !stopped) await once(port, 'message');
    const untilMs = performance.now() + SLICE_MS;
    if (!stopped) simulation.runEvents(SLICE_EVENTS, () => performance.now() > untilMs);
    // This lets in a stop, and shows any promise that firmware has left rejected.
    await setImmediate();
    last = stopped || simulation.finished;
    events += partitioner.count;
    const batches = partitioner.drain({
      fleetId: destination.fleetId,
      sentAtUs: Date.now() * MILLISECOND_US,
    });
    const progress = { share: (simulation.nowUs - scenario.start) / scenario.duration, events };
    const end = last ? { report: simulation.report(), finished: simulation.finished } : undefined;
    reply(
      { batches, progress, end },
      batches.map(({ value }) => value.buffer as ArrayBuffer),
    );
  }
}

printStraightToStderr();
// Our own errors are all caught below, so these come from a module. Their text may hold a secret.
for (const event of ['unhandledRejection', 'uncaughtException'] as const)
  process.on(event, (thrown: unknown) => reply({ refusal: modules.describeStray(thrown) }));

run().catch((error: Error) =>
  reply(error instanceof InputError ? { refusal: error.message } : { failure: error }),
);

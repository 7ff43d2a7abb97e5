import { BatchPartitioner, MILLISECOND_US } from '@fleet-twin/events';
import { readScenario, Simulation } from '@fleet-twin/simulation';
import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import type { Command, RunOrder, Slice } from './protocol';

// This file is bundled alone. It must never load chdb, which closes every connection when a thread exits.

const SLICE_EVENTS = 100_000;

const port = parentPort!;
const { source, fleetId, partitions } = workerData as RunOrder;
const { scenario } = readScenario(source);
const partitioner = new BatchPartitioner(partitions);
const simulation = new Simulation(scenario, (event) => partitioner.add(event));
let events = 0;

function sendSlice(last: boolean): void {
  events += partitioner.count;
  const slice: Slice = {
    batches: partitioner.drain({ fleetId, sentAtUs: Date.now() * MILLISECOND_US }),
    progress: { share: (simulation.nowUs - scenario.start) / scenario.duration, events },
    end: last ? { report: simulation.report(), finished: simulation.finished } : undefined,
  };
  port.postMessage(
    slice,
    slice.batches.map(({ value }) => value.buffer as ArrayBuffer),
  );
}

port.on('message', (first: Command) => {
  const commands = [first];
  for (let last = false; commands.length > 0 && !last; commands.shift()) {
    // A stop overtakes the slices that were ordered before it.
    for (let queued; (queued = receiveMessageOnPort(port));) commands.push(queued.message as Command);
    const stopped = commands.includes('stop');
    if (!stopped) simulation.runEvents(SLICE_EVENTS);
    last = stopped || simulation.finished;
    sendSlice(last);
    if (last) port.removeAllListeners('message');
  }
});

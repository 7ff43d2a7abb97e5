import { BatchPartitioner, InputError, MILLISECOND_US } from '@fleet-twin/events';
import { readScenario, type Scenario, Simulation } from '@fleet-twin/simulation';
import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { Modules } from './firmware/modules';
import { Pulse } from './firmware/pulse';
import type { Command, Destination, Reply, ThreadData } from './protocol';

// This file is bundled alone. It must never load chdb, which closes every connection when a thread exits.

const SLICE_EVENTS = 100_000;
/** A slice that takes longer is cut short, so that slow firmware still shows progress and can be stopped. */
const SLICE_MS = 1000;
const PIECE_EVENTS = 2048;

const port = parentPort!;
const data = workerData as ThreadData;
const modules = new Modules(data.modules, new Pulse(data.pulse));

function reply(message: Reply, transfers?: ArrayBuffer[]): void {
  port.postMessage(message, transfers);
}

/** Bad input ends the run with a message. Anything else is a fault of ours, and ends the thread. */
function refusingBadInput(work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    port.removeAllListeners('message');
    reply({ refusal: error.message });
  }
}

function run(scenario: Scenario, { fleetId, partitions }: Destination): void {
  const partitioner = new BatchPartitioner(partitions);
  const simulation = new Simulation(scenario, (event) => partitioner.add(event));
  modules.nowUs = () => simulation.clockUs;
  let events = 0;

  function runSlice(): void {
    const untilMs = performance.now() + SLICE_MS;
    while (partitioner.count < SLICE_EVENTS && !simulation.finished && performance.now() < untilMs)
      simulation.runEvents(PIECE_EVENTS);
  }

  function sendSlice(last: boolean): void {
    events += partitioner.count;
    const batches = partitioner.drain({ fleetId, sentAtUs: Date.now() * MILLISECOND_US });
    const progress = { share: (simulation.nowUs - scenario.start) / scenario.duration, events };
    const end = last ? { report: simulation.report(), finished: simulation.finished } : undefined;
    reply(
      { batches, progress, end },
      batches.map(({ value }) => value.buffer as ArrayBuffer),
    );
  }

  function obey(first: Command): void {
    const commands = [first];
    for (let last = false; commands.length > 0 && !last; commands.shift()) {
      // A stop overtakes the slices that were ordered before it.
      for (let queued; (queued = receiveMessageOnPort(port));) commands.push(queued.message as Command);
      const stopped = commands.includes('stop');
      if (!stopped) runSlice();
      last = stopped || simulation.finished;
      sendSlice(last);
      if (last) port.removeAllListeners('message');
    }
  }

  port.on('message', (command: Command) => refusingBadInput(() => obey(command)));
}

refusingBadInput(() => {
  const { scenario, warnings } = readScenario(data.source, (name) => modules.load(name));
  port.once('message', (destination: Destination) => run(scenario, destination));
  reply({ warnings });
});

import type { PartitionBatch } from '@fleet-twin/events';
import { RunThread } from '@fleet-twin/simulator-service';
import { dirname, join } from 'node:path';
import { CLI } from '../command';
import { scaledScenario } from './scaled-scenario';

const THREAD_FILE = join(dirname(CLI), 'simulation-thread.js');

/** Runs `fleet.yaml` on the product's own thread, and hands its batches to `store` in the place of a log. */
export async function sendFleetEvents(
  scale: number,
  destination: { fleetId: number; partitions: number },
  store: (batches: readonly PartitionBatch[]) => Promise<unknown>,
) {
  const thread = new RunThread(THREAD_FILE, scaledScenario('fleet.yaml', scale), undefined);
  const work = { signal: new AbortController().signal, onProgress: () => undefined };
  const { report } = await thread.run(destination, store, work).finally(() => thread.close());
  return report;
}

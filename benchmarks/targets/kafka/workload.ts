import { BatchReader, type DeviceEvent, hashText, type PartitionBatch } from '@fleet-twin/events';
import { RunThread } from '@fleet-twin/simulator-service';
import { dirname, join } from 'node:path';
import { CLI } from '../../command';
import { scaledScenario } from '../scaled-scenario';
import type { OurSide } from './our-side';
import type { PlainSide } from './plain-side';
import { FLEET_ID } from './stored-rows';

const THREAD_FILE = join(dirname(CLI), 'simulation-thread.js');
/** The baseline gets every event of one device in this many, as it would need most of an hour for all. */
const PART_ONE_IN = 50;

/** Puts the fleet's events on our topic, in the simulator's own records, and a part of them on the baseline's. */
export async function simulateInto(ours: OurSide, plain: PlainSide, scale: number) {
  const part = { devices: new Set<string>(), events: 0 };
  const store = (batches: readonly PartitionBatch[]) => {
    const events: DeviceEvent[] = [];
    for (const { value } of batches)
      new BatchReader(value).forEach((event) => {
        if (hashText(event.device, 0) % PART_ONE_IN === 0) events.push(event);
      });
    for (const { device } of events) part.devices.add(device);
    part.events += events.length;
    return Promise.all([ours.log.append(batches), plain.send(events)]);
  };
  const thread = new RunThread(THREAD_FILE, scaledScenario('fleet.yaml', scale), undefined);
  const work = { signal: new AbortController().signal, onProgress: () => undefined };
  const { report } = await thread
    .run({ fleetId: FLEET_ID, partitions: ours.log.partitions }, store, work)
    .finally(() => thread.close());
  return {
    all: { devices: report.devices, events: report.events },
    part: { ...part, devices: [...part.devices] },
  };
}

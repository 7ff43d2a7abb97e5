import { BatchReader, type DeviceEvent, hashText, type PartitionBatch } from '@fleet-twin/events';
import { sendFleetEvents } from '../fleet-events';
import type { OurSide } from './our-side';
import type { PlainSide } from './plain-side';
import { FLEET_ID } from './stored-rows';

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
  const report = await sendFleetEvents(scale, { fleetId: FLEET_ID, partitions: ours.log.partitions }, store);
  return {
    all: { devices: report.devices, events: report.events },
    part: { ...part, devices: [...part.devices] },
  };
}

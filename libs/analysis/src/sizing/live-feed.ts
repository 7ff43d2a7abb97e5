import {
  type BatchHeader,
  BatchPartitioner,
  type DeviceEvent,
  type PartitionBatch,
  SECOND_US,
} from '@fleet-twin/events';
import { grouped } from '../statistics';
import type { Period } from './traffic';

/** All the events that some devices had in a period, in order of identity. */
export interface Sample extends Period {
  readonly events: readonly DeviceEvent[];
}

export interface Feed {
  readonly perSecond: number;
  readonly sendEveryUs: number;
  readonly partitions: number;
}

/**
 * The sample as the sendings of a fleet that makes events at the feed's rate. Its period is cut into laps that
 * are laid over each other, so that a device in a later lap stands in for one that was not sampled.
 */
export function sendingsOf(sample: Sample, { perSecond, sendEveryUs }: Feed): DeviceEvent[][] {
  const { events, fromUs } = sample;
  const sendings = Math.max(1, Math.round((events.length * SECOND_US) / perSecond / sendEveryUs));
  const lapUs = sendings * sendEveryUs;
  const laid = events
    .map((event) => ({ ...event, atUs: fromUs + ((event.atUs - fromUs) % lapUs) }))
    .sort((a, b) => a.atUs - b.atUs);
  return [...grouped(laid, ({ atUs }) => Math.floor((atUs - fromUs) / sendEveryUs)).values()];
}

/** What a producer puts on the log for each sending: a batch for each partition that has events. */
export function packed(
  sendings: readonly (readonly DeviceEvent[])[],
  partitions: number,
  { fleetId, sentAtUs }: BatchHeader,
): PartitionBatch[] {
  const partitioner = new BatchPartitioner(partitions);
  return sendings.flatMap((events) => {
    for (const event of events) partitioner.add(event);
    return partitioner.drain({ fleetId, sentAtUs });
  });
}

/**
 * At least `events` events like the sample's, for timing the consumers. A twin costs a read and a write for
 * each delivery, so every `lapUs` of a device's story goes to a device of its own, as in a fleet of that rate.
 */
export function withStandIns(sample: Sample, events: number, perSecond: number): Sample {
  const copies = Math.ceil(events / sample.events.length);
  const lapUs = (copies * sample.events.length * SECOND_US) / perSecond;
  const copy = (_: unknown, index: number) =>
    sample.events.map((event) => {
      const lap = Math.floor((event.atUs - sample.fromUs) / lapUs);
      return { ...event, device: `${event.device}/${index}/${lap}` };
    });
  return { ...sample, events: Array.from({ length: copies }, copy).flat() };
}

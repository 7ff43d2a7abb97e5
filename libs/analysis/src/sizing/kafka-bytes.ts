import { type BatchHeader, type DeviceEvent, eventToJson, type PartitionBatch } from '@fleet-twin/events';
import { sum } from '../statistics';
import { type Feed, packed, type Sample, sendingsOf } from './live-feed';

// Kafka's message format 2. The lengths in a record are zigzag varints.
//
//   record batch   61 bytes  record…
//   record         length  attributes  time step  offset step  key  value  count of headers  (name  value)…

const RECORD_BATCH_BYTES = 61;
/** The attributes, two steps of 0, and the count of headers. */
const RECORD_FIXED_BYTES = 4;
/** The name and value of the header that marks a record as fleet-twin's own. */
const MARK_BYTES = ['fleet-twin'.length, 'live 0123456789abcdef'.length];

export interface LogCost {
  readonly events: number;
  readonly records: number;
  readonly valueBytes: number;
  /** Computed from Kafka's format. */
  readonly framingBytes: number;
}

export interface LogCosts {
  readonly live: LogCost;
  /** Those of the live feed that had events. */
  readonly sendings: number;
  /** All of the sample in one sending, which a run in virtual time comes near. */
  readonly bulk: LogCost;
  /** One keyed JSON record for each event, as from another producer. */
  readonly json: LogCost;
}

function withLength(bytes: number): number {
  let lengthBytes = 1;
  for (let zigzag = bytes * 2; zigzag >= 0x80; zigzag >>>= 7) lengthBytes++;
  return lengthBytes + bytes;
}

/** What Kafka adds to a value that is alone in its record batch, as each partition's share of a sending is. */
export function framingBytes(valueBytes: number, keyBytes = 0, headerBytes = MARK_BYTES): number {
  const body = RECORD_FIXED_BYTES + sum([keyBytes, valueBytes, ...headerBytes].map(withLength));
  return RECORD_BATCH_BYTES + withLength(body) - valueBytes;
}

export function logCosts(sample: Sample, feed: Feed, header: BatchHeader): LogCosts {
  const { events } = sample;
  const costOf = (batches: readonly PartitionBatch[]): LogCost => ({
    events: events.length,
    records: batches.length,
    valueBytes: sum(batches.map(({ value }) => value.length)),
    framingBytes: sum(batches.map(({ value }) => framingBytes(value.length))),
  });
  const sendings = sendingsOf(sample, feed);
  return {
    sendings: sendings.length,
    live: costOf(packed(sendings, feed.partitions, header)),
    bulk: costOf(packed([events], feed.partitions, header)),
    json: jsonCost(events),
  };
}

function jsonCost(events: readonly DeviceEvent[]): LogCost {
  const encoder = new TextEncoder();
  const cost = { events: events.length, records: events.length, valueBytes: 0, framingBytes: 0 };
  for (const event of events) {
    const { length } = encoder.encode(JSON.stringify(eventToJson(event)));
    cost.valueBytes += length;
    cost.framingBytes += framingBytes(length, encoder.encode(event.device).length, []);
  }
  return cost;
}

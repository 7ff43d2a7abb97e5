import { messageOf } from '@fleet-twin/resilience';
import RequestQueue from 'kafkajs/src/network/requestQueue';
import Decoder from 'kafkajs/src/protocol/decoder';
import decodeRecordBatch from 'kafkajs/src/protocol/recordBatch/v0/decoder';
import listOffsets from 'kafkajs/src/protocol/requests/listOffsets';
import { registerCodecs } from './codecs';

// kafkajs has had no release since 2.2.4, so its faults are mended here, before any client is made.

/** A message with this property stands for a whole batch that could not be unpacked. */
export interface Unreadable {
  readonly problem?: string;
}

/** Of one partition in one fetch, since a compressed byte can stand for many. The rest is fetched again. */
const RECORDS_FULL = 10_000;
const VALUE_BYTES_FULL = 2 * 1024 * 1024;

const READ_UNCOMMITTED = 0;

/** Where the fields of a record batch lie. Its length counts from the end of that field. */
const BATCH = { length: 8, counted: 12, lastOffsetDelta: 23, maxTimestamp: 35 };

/** Unlike the library's own, this survives a batch that it cannot unpack, and one of any number of records. */
async function decodeMessages(decoder: Decoder): Promise<object[]> {
  const size = decoder.readInt32();
  const bytes = size > 0 ? decoder.readBytes(size) : Buffer.alloc(0);
  const messages: object[] = [];
  for (let at = 0, valueBytes = 0; messages.length < RECORDS_FULL && valueBytes < VALUE_BYTES_FULL;) {
    // The broker may cut the last batch short.
    if (at + BATCH.counted > bytes.length) break;
    const end = at + BATCH.counted + bytes.readInt32BE(at + BATCH.length);
    if (end > bytes.length) break;
    const batch = bytes.subarray(at, end);
    const { records } = await decodeRecordBatch(new Decoder(batch)).catch((error: unknown) => ({
      records: [standIn(batch, error)],
    }));
    for (const record of records) {
      messages.push(record);
      valueBytes += record.value?.length ?? 0;
    }
    at = end;
  }
  return messages;
}

function standIn(batch: Buffer, error: unknown) {
  const first = batch.readBigInt64BE(0);
  const last = first + BigInt(batch.readInt32BE(BATCH.lastOffsetDelta));
  return {
    offset: String(last),
    timestamp: String(batch.readBigInt64BE(BATCH.maxTimestamp)),
    key: null,
    value: batch,
    headers: {},
    batchContext: {},
    problem: `the batch of offsets ${first} to ${last} cannot be unpacked: ${messageOf(error)}.`,
  };
}

let repaired = false;

export function repairKafkajs(): void {
  if (repaired) return;
  repaired = true;
  registerCodecs();

  // It would else wake every millisecond for each connection, with nothing to do.
  const schedule = RequestQueue.prototype.scheduleCheckPendingRequests;
  RequestQueue.prototype.scheduleCheckPendingRequests = function () {
    if (this.pending.length > 0) schedule.call(this);
  };

  // An admin would else take a partition to end where another producer's open transaction begins.
  const { protocol } = listOffsets;
  listOffsets.protocol = (version) => (request) =>
    protocol(version)({ ...request, isolationLevel: request.isolationLevel ?? READ_UNCOMMITTED });

  // The readers of a fetch are loaded with the first one, and find this in the place of the original.
  const original = require.resolve('kafkajs/src/protocol/requests/fetch/v4/decodeMessages');
  module.require(original);
  require.cache[original]!.exports = decodeMessages;
}

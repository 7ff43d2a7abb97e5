import { CompressionTypes } from 'kafkajs';
import encodeRecord from 'kafkajs/src/protocol/recordBatch/record/v0';
import { RecordBatch } from 'kafkajs/src/protocol/recordBatch/v0';
import { BATCH, recordsIn } from './record-batch';

// The batches are written by kafkajs. tests/cluster reads those of Java's client, in every codec.

const FIRST_MS = 1_930_000_000_000;
const LONG = 'x'.repeat(20_000);

async function batchOf(records, rest = {}) {
  const encoded = records.map((record, offsetDelta) => encodeRecord({ offsetDelta, ...record }));
  const fields = { firstOffset: 2 ** 40, firstTimestamp: FIRST_MS, maxTimestamp: FIRST_MS + 5, ...rest };
  return (await RecordBatch({ ...fields, records: encoded })).buffer;
}

it.each(['None', 'GZIP'])('reads the records of a batch with the codec %s', async (codec) => {
  const records = [
    { key: 'k', value: LONG, timestampDelta: -70_000, headers: { fleet: ['a', 'b', 'c'], constructor: 'é' } },
    { key: null, value: '', timestampDelta: 5 },
  ];
  expect(recordsIn(await batchOf(records, { compression: CompressionTypes[codec] }))).toMatchObject([
    {
      offset: String(2 ** 40),
      timestamp: String(FIRST_MS - 70_000),
      key: Buffer.from('k'),
      value: Buffer.from(LONG),
      headers: { fleet: ['a', 'b', 'c'].map((name) => Buffer.from(name)), constructor: Buffer.from('é') },
      batchContext: { inTransaction: false },
    },
    { offset: String(2 ** 40 + 1), timestamp: String(FIRST_MS + 5), key: null, value: Buffer.alloc(0) },
  ]);
});

it("gives a transaction's producer, and the broker's time if the topic keeps that", async () => {
  const batch = await batchOf([{ value: 'v' }], { transactional: true, producerId: 77 });
  batch[BATCH.attributes + 1] |= 0x08;
  expect(recordsIn(batch)).toMatchObject([
    { timestamp: String(FIRST_MS + 5), batchContext: { producerId: '77', inTransaction: true } },
  ]);
});

it('refuses a batch that holds less than it says', async () => {
  const batch = await batchOf([{ value: LONG }]);
  expect(() => recordsIn(batch.subarray(0, 1000))).toThrow('a record is cut short');
  batch.writeInt32BE(2 ** 31 - 1, BATCH.count);
  expect(() => recordsIn(batch)).toThrow('a record is cut short');
});

import { unpack } from './codecs';

// Kafka's record batch, of version 2. In a record, every number but the attributes is a zigzag varint, and bytes
// follow their length, which is -1 if there are none.
//
//   batch    the fields of BATCH  record…, compressed together
//   record   length  attributes  timestampDelta  offsetDelta  key  value  count  (name  value)…

/** Where the fields of a batch lie. Its length counts from the end of that field. */
export const BATCH = {
  firstOffset: 0,
  length: 8,
  counted: 12,
  attributes: 21,
  lastOffsetDelta: 23,
  firstTimestamp: 27,
  maxTimestamp: 35,
  producerId: 43,
  count: 57,
  records: 61,
};
const Attribute = { codec: 0x07, logAppendTime: 0x08, transactional: 0x10, control: 0x20 };

type Headers = Record<string, Buffer | null | (Buffer | null)[]>;
/** Inherited in the place of Object's members, since a header may have any name. */
const NO_MEMBERS = Object.create(null) as object;

/** As much of a message as the consumer of kafkajs needs. */
export interface FetchedRecord {
  readonly offset: string;
  readonly timestamp: string;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly headers: Headers;
  readonly isControlRecord: boolean;
  readonly batchContext: { readonly producerId?: string; readonly inTransaction?: boolean };
}

class RecordReader {
  private at = 0;

  constructor(private readonly source: Buffer) {}

  varint(): number {
    let byte = this.source[this.pass(1) - 1]!;
    const isNegative = byte & 1;
    let half = (byte & 0x7f) >> 1;
    for (let scale = 64; byte >= 0x80; scale *= 128) {
      byte = this.source[this.pass(1) - 1]!;
      half += (byte & 0x7f) * scale;
    }
    return isNegative ? -half - 1 : half;
  }

  bytes(): Buffer | null {
    const length = this.varint();
    return length < 0 ? null : this.source.subarray(this.at, this.pass(length));
  }

  headers(): Headers {
    const headers = Object.create(NO_MEMBERS) as Headers;
    for (let left = this.varint(); left > 0; left--) {
      const length = this.varint();
      const name = this.source.toString('utf8', this.at, this.pass(length));
      const [earlier, value] = [headers[name], this.bytes()];
      if (Array.isArray(earlier)) earlier.push(value);
      else headers[name] = earlier === undefined ? value : [earlier, value];
    }
    return headers;
  }

  /** Returns where it then stands. */
  pass(length: number): number {
    if (length < 0 || this.at + length > this.source.length) throw new RangeError('a record is cut short');
    return (this.at += length);
  }
}

/** The reader of kafkajs works in BigInts and copies of objects, and holds the process for seconds on a large batch. */
export function recordsIn(batch: Buffer): FetchedRecord[] {
  const attributes = batch.readInt16BE(BATCH.attributes);
  const count = batch.readInt32BE(BATCH.count);
  if (count <= 0) return [];
  const firstOffset = Number(batch.readBigInt64BE(BATCH.firstOffset));
  const firstTimestamp = Number(batch.readBigInt64BE(BATCH.firstTimestamp));
  const appendedAt =
    attributes & Attribute.logAppendTime ? Number(batch.readBigInt64BE(BATCH.maxTimestamp)) : undefined;
  const isControlRecord = (attributes & Attribute.control) !== 0;
  const batchContext = {
    producerId: String(batch.readBigInt64BE(BATCH.producerId)),
    inTransaction: (attributes & Attribute.transactional) !== 0,
  };
  const reader = new RecordReader(unpack(attributes & Attribute.codec, batch.subarray(BATCH.records)));
  const records: FetchedRecord[] = [];
  while (records.length < count) {
    // Its length and its attributes, of which none is in use.
    reader.varint();
    reader.pass(1);
    const createdAt = firstTimestamp + reader.varint();
    records.push({
      timestamp: String(appendedAt ?? createdAt),
      offset: String(firstOffset + reader.varint()),
      key: reader.bytes(),
      value: reader.bytes(),
      headers: reader.headers(),
      isControlRecord,
      batchContext,
    });
  }
  return records;
}

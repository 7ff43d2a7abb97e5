import { type BatchHeader, BatchWriter } from './batch';
import { ByteWriter } from './bytes';
import type { DeviceEvent } from './vocabulary';

/** A batch is closed at this size, which leaves room under Kafka's default limit of 1 MiB a record. */
const BATCH_BYTES_FULL = 512 * 1024;

const key = new ByteWriter();

/** The partition that Kafka's Java client picks for a record keyed by this device id (murmur2). */
export function partitionOf(device: string, partitions: number): number {
  key.length = 0;
  key.text(device);
  const bytes = key.view();
  const start = bytes.findIndex((byte) => byte < 0x80) + 1;
  const multiplier = 0x5bd1e995;
  let hash = 0x9747b28c ^ (bytes.length - start);
  let at = start;
  for (; at + 4 <= bytes.length; at += 4) {
    let word = bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
    word = Math.imul(word, multiplier);
    hash = Math.imul(hash, multiplier) ^ Math.imul(word ^ (word >>> 24), multiplier);
  }
  if (at < bytes.length) {
    for (let shift = 0; at < bytes.length; at++, shift += 8) hash ^= bytes[at]! << shift;
    hash = Math.imul(hash, multiplier);
  }
  hash = Math.imul(hash ^ (hash >>> 13), multiplier);
  return ((hash ^ (hash >>> 15)) & 0x7fff_ffff) % partitions;
}

export interface PartitionBatch {
  readonly partition: number;
  readonly value: Uint8Array;
}

/** Packs a stream of events into batches that each belong to one partition of the log. */
export class BatchPartitioner {
  /** Events added since the last `drain`. */
  count = 0;
  private readonly open: BatchWriter[];
  private full: { partition: number; writer: BatchWriter }[] = [];
  private device: string | undefined;
  private partition = 0;

  constructor(partitions: number) {
    this.open = Array.from({ length: partitions }, () => new BatchWriter());
  }

  add(event: DeviceEvent): void {
    if (event.device !== this.device) {
      this.device = event.device;
      this.partition = partitionOf(event.device, this.open.length);
    }
    const writer = this.open[this.partition]!;
    writer.add(event);
    this.count++;
    if (writer.byteLength >= BATCH_BYTES_FULL) {
      this.full.push({ partition: this.partition, writer });
      this.open[this.partition] = new BatchWriter();
    }
  }

  drain(header: BatchHeader): PartitionBatch[] {
    const writers = [...this.full, ...this.open.map((writer, partition) => ({ partition, writer }))];
    this.full = [];
    this.count = 0;
    return writers
      .filter(({ writer }) => writer.count > 0)
      .map(({ partition, writer }) => ({ partition, value: writer.finish(header) }));
  }
}

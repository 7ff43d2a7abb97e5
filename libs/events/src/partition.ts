import { type BatchHeader, BatchWriter } from './batch';
import type { DeviceEvent } from './vocabulary';

/** A batch is closed at this size, which leaves room under Kafka's default limit of 1 MiB a record. */
const BATCH_BYTES_FULL = 512 * 1024;

/** A device id's UTF-8 bytes, as the characters of a string. An ASCII id is that already. */
function utf8Of(device: string): string {
  for (let index = 0; index < device.length; index++) {
    if (device.charCodeAt(index) > 0x7f) return String.fromCharCode(...new TextEncoder().encode(device));
  }
  return device;
}

/** The partition that Kafka's Java client picks for a record keyed by this device id (murmur2). */
export function partitionOf(device: string, partitions: number): number {
  const bytes = utf8Of(device);
  const multiplier = 0x5bd1e995;
  let hash = 0x9747b28c ^ bytes.length;
  let at = 0;
  for (; at + 4 <= bytes.length; at += 4) {
    let word =
      bytes.charCodeAt(at) |
      (bytes.charCodeAt(at + 1) << 8) |
      (bytes.charCodeAt(at + 2) << 16) |
      (bytes.charCodeAt(at + 3) << 24);
    word = Math.imul(word, multiplier);
    hash = Math.imul(hash, multiplier) ^ Math.imul(word ^ (word >>> 24), multiplier);
  }
  if (at < bytes.length) {
    for (let shift = 0; at < bytes.length; at++, shift += 8) hash ^= bytes.charCodeAt(at) << shift;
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

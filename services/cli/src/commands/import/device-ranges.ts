import { BatchReader, BatchWriter, type DeviceEvent } from '@fleet-twin/events';
import { messageOf } from '@fleet-twin/resilience';
import type { FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { unnamedFile } from '../unnamed-file';

const RANGES = 256;
const BLOCK_BYTES = 32 * 1024;
const NO_HEADER = { fleetId: 0, sentAtUs: 0 };

/** Sorts events into ranges of device ids, through a temporary file. Within a range they keep their order. */
export class DeviceRanges {
  /** The first id of each range but the first. */
  private readonly bounds: string[];
  private readonly ranges: { writer: BatchWriter; blocks: [position: number, length: number][] }[];
  private file: FileHandle | undefined;
  private length = 0;

  constructor(someDevices: Iterable<string>) {
    const sorted = [...someDevices].sort();
    const step = Math.ceil(sorted.length / RANGES);
    this.bounds = sorted.filter((_, index) => index > 0 && index % step === 0);
    this.ranges = Array.from({ length: this.bounds.length + 1 }, () => ({
      writer: new BatchWriter(),
      blocks: [],
    }));
  }

  async add(events: readonly DeviceEvent[]): Promise<void> {
    for (const event of events) {
      const { writer, blocks } = this.ranges[this.rangeOf(event.device)]!;
      writer.add(event);
      if (writer.byteLength >= BLOCK_BYTES) blocks.push(await this.append(writer.finish(NO_HEADER)));
    }
  }

  async *drain(): AsyncGenerator<DeviceEvent[]> {
    for (const { writer, blocks } of this.ranges) {
      for (const [position, length] of blocks)
        yield eventsIn((await this.file!.read(Buffer.alloc(length), 0, length, position)).buffer);
      yield eventsIn(writer.finish(NO_HEADER));
    }
  }

  async close(): Promise<void> {
    await this.file?.close();
  }

  private rangeOf(device: string): number {
    let [low, high] = [0, this.bounds.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.bounds[middle]! <= device) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private async append(block: Uint8Array): Promise<[number, number]> {
    try {
      await (this.file ??= await unnamedFile()).writeFile(block);
    } catch (cause) {
      const advice = 'Set TMPDIR to a directory with room, and run the import again.';
      throw new Error(`Events could not be sorted in ${tmpdir()}: ${messageOf(cause)}. ${advice}`, { cause });
    }
    return [(this.length += block.length) - block.length, block.length];
  }
}

function eventsIn(block: Uint8Array): DeviceEvent[] {
  const events: DeviceEvent[] = [];
  new BatchReader(block).forEach((event) => events.push(event));
  return events;
}

import type { DeviceEvent } from '@fleet-twin/events';
import { detached } from '@fleet-twin/importers';
import { progressLine } from '../../terminal/progress';
import { DeviceRanges } from './device-ranges';
import type { Upload } from './upload';

const LOOKED_UP_MAX = 100_000;

/**
 * An event that falls among its device's stored ones has to be looked up, and a batch that does so for all
 * devices reads the whole fleet. That would make a shuffled log, or one that is imported again, take quadratic
 * time. So once many have been looked up, the rest are sent at the end, a few devices at a time.
 */
export class Regrouping {
  private readonly spans = new Map<string, [fromUs: number, toUs: number]>();
  private outOfOrder = 0;
  private ranges: DeviceRanges | undefined;
  private held = 0;

  constructor(
    private readonly upload: Pick<Upload, 'add' | 'duplicates'>,
    private readonly lookedUpMax = LOOKED_UP_MAX,
  ) {}

  async add(events: readonly DeviceEvent[]): Promise<void> {
    if (this.ranges) {
      this.held += events.length;
      return this.ranges.add(events);
    }
    for (const event of events) this.follow(event);
    await this.upload.add(events);
    if (this.outOfOrder + this.upload.duplicates < this.lookedUpMax) return;
    this.ranges = new DeviceRanges(this.spans.keys());
    this.spans.clear();
  }

  /** Sends what was held back. */
  async finish(signal: AbortSignal): Promise<void> {
    const showProgress = progressLine('Storing');
    let sent = 0;
    for await (const events of this.ranges?.drain() ?? []) {
      signal.throwIfAborted();
      await this.upload.add(events);
      showProgress({ share: (sent += events.length) / this.held, events: sent });
    }
  }

  async close(): Promise<void> {
    await this.ranges?.close();
  }

  private follow({ device, atUs }: DeviceEvent): void {
    const span = this.spans.get(device);
    if (!span) this.spans.set(detached(device), [atUs, atUs]);
    else if (atUs <= span[0]) span[0] = atUs;
    else if (atUs >= span[1]) span[1] = atUs;
    else this.outOfOrder++;
  }
}

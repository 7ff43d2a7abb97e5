import type { BatchCursor, BatchReader } from './batch';

// A run is some events of one device that follow each other in a batch. Each is these numbers:
const [BATCH, POSITION, TIME_BEFORE, LENGTH, NEXT] = [0, 1, 2, 3, 4];
const RUN = 5;

/**
 * Reads batches device by device. A store then does its work for a device once, however the device's events
 * were scattered, and holds nothing of one device while it works on the next.
 */
export class BatchesByDevice {
  private readonly cursors: BatchCursor[] = [];
  /** Each device's runs are a ring, from its last on to its first. */
  private readonly lastRuns = new Map<string, number>();
  private runs = new Float64Array(64 * RUN);
  private end = 0;
  // How far the selected device has been read.
  private run = 0;
  private lastRun = 0;
  private left = 0;
  private cursor: BatchCursor | undefined;

  add(batch: BatchReader): void {
    const cursor = batch.cursor();
    const index = this.cursors.push(cursor) - 1;
    let run = 0;
    for (let { position, atUs } = cursor; cursor.next(); { position, atUs } = cursor) {
      if (cursor.startsRun) run = this.startRun(cursor.device, index, position, atUs);
      this.runs[run + LENGTH]!++;
    }
  }

  /** In the order of their ids, which is nearly that of the stores' keys. */
  devices(): string[] {
    return [...this.lastRuns.keys()].sort();
  }

  /** Makes `next` give the events of one of the `devices`, in the order in which they were added. */
  select(device: string): void {
    this.run = this.lastRun = this.lastRuns.get(device)!;
    this.enterNextRun();
  }

  /** Returns a cursor that stands at the event, or undefined after the device's last. */
  next(): BatchCursor | undefined {
    if (this.left === 0) {
      if (this.run === this.lastRun) return undefined;
      this.enterNextRun();
    }
    this.left--;
    this.cursor!.read();
    return this.cursor;
  }

  private enterNextRun(): void {
    const { runs } = this;
    const run = (this.run = runs[this.run + NEXT]! | 0);
    this.cursor = this.cursors[runs[run + BATCH]!]!;
    this.cursor.rewind(runs[run + POSITION]! | 0, runs[run + TIME_BEFORE]!);
    this.left = runs[run + LENGTH]! | 0;
  }

  private startRun(device: string, batch: number, position: number, timeBeforeUs: number): number {
    if (this.end === this.runs.length) {
      const grown = new Float64Array(2 * this.end);
      grown.set(this.runs);
      this.runs = grown;
    }
    const { runs, end: run } = this;
    const last = this.lastRuns.get(device) ?? run;
    this.lastRuns.set(device, run);
    runs[run + BATCH] = batch;
    runs[run + POSITION] = position;
    runs[run + TIME_BEFORE] = timeBeforeUs;
    runs[run + NEXT] = runs[last + NEXT]!;
    runs[last + NEXT] = run;
    this.end += RUN;
    return run;
  }
}

import type { PartitionBatch } from '@fleet-twin/events';
import type { RunEnd, Work } from '@fleet-twin/service-kit';
import type { ScenarioSource } from '@fleet-twin/simulation';
import { FirmwareThread } from './firmware-thread';
import {
  type Command,
  type Destination,
  type Link,
  type ModuleRoot,
  type Opening,
  type Reply,
  type Slice,
  SLICES_AHEAD,
  type Turn,
} from './protocol';

/** The thread of one simulation. It reads the scenario and loads its firmware as soon as it is made. */
export class RunThread extends FirmwareThread<Command, Reply> implements Link {
  private ready: Promise<Opening> | undefined;

  /** `file` is the bundle of `simulation-thread.ts`. */
  constructor(file: string, source: ScenarioSource, modules: ModuleRoot | undefined) {
    super(file, { source, modules });
  }

  /** Throws an InputError that lists the scenario's mistakes. */
  opened(): Promise<Opening> {
    return (this.ready ??= this.reply<Opening>());
  }

  /** For a run in virtual time. */
  async run(
    destination: Destination,
    store: (batches: readonly PartitionBatch[]) => Promise<unknown>,
    work: Work,
  ): Promise<RunEnd> {
    await this.opened();
    const stop = () => this.send('stop');
    this.send(destination);
    work.signal.addEventListener('abort', stop);
    try {
      if (work.signal.aborted) stop();
      for (let slice = 0; slice < SLICES_AHEAD; slice++) this.send('more');
      for (;;) {
        const slice = await this.reply<Slice>();
        await store(slice.batches);
        work.onProgress(slice.progress);
        if (slice.end) return slice.end;
        this.send('more');
      }
    } finally {
      work.signal.removeEventListener('abort', stop);
    }
  }

  next(): Promise<Slice | Turn> {
    return this.reply<Slice | Turn>();
  }
}

import { InputError, type PartitionBatch } from '@fleet-twin/events';
import type { RunEnd, Work } from '@fleet-twin/service-kit';
import type { ScenarioSource } from '@fleet-twin/simulation';
import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import { Pulse } from './firmware/pulse';
import {
  type Command,
  type Destination,
  type Link,
  type ModuleRoot,
  type Opening,
  type Reply,
  type Slice,
  SLICES_AHEAD,
  type ThreadData,
  type Turn,
} from './protocol';

const HEAP_MB_MAX = 8192;
/** Large enough that most of what a fetch allocates is dead before it would be copied. */
const NURSERY_MB = 192;
/** Firmware that has not yielded after this many looks, a second apart, never will. */
const STUCK_SECONDS = 5;

/** The thread of one simulation. It reads the scenario and loads its firmware as soon as it is made. */
export class RunThread implements Link {
  private readonly pulse = new Pulse();
  private readonly worker: Worker;
  private readonly replies: AsyncIterator<[Reply]>;
  private readonly watchdog: NodeJS.Timeout;
  /** Aborted with the reason why no more replies will come. */
  private readonly broken = new AbortController();
  private ready: Promise<Opening> | undefined;

  /** `file` is the bundle of `simulation-thread.ts`. */
  constructor(file: string, source: ScenarioSource, modules: ModuleRoot | undefined) {
    this.worker = new Worker(file, {
      workerData: { source, modules, pulse: this.pulse.memory } satisfies ThreadData,
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB_MAX, maxYoungGenerationSizeMb: NURSERY_MB },
      // The compiler then leaves no process or thread of its own behind.
      env: { ...process.env, ESBUILD_WORKER_THREADS: '0' },
    });
    this.replies = on(this.worker, 'message', this.broken) as AsyncIterator<[Reply]>;
    this.worker.on('error', (error) => this.broken.abort(error));
    this.worker.on('exit', () => {
      const firmware = this.pulse.read()?.firmware;
      if (firmware)
        this.broken.abort(new InputError(`The firmware ${firmware} ended the run by calling process.exit.`));
      else this.broken.abort(new Error('The simulation ended without a report.'));
    });
    this.watchdog = this.watchFirmware();
  }

  /** Throws an InputError that lists the scenario's mistakes. */
  opened(): Promise<Opening> {
    return (this.ready ??= this.next<Opening>());
  }

  send(command: Command): void {
    this.worker.postMessage(command);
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
        const slice = await this.next<Slice>();
        await store(slice.batches);
        work.onProgress(slice.progress);
        if (slice.end) return slice.end;
        this.send('more');
      }
    } finally {
      work.signal.removeEventListener('abort', stop);
    }
  }

  async close(): Promise<void> {
    clearInterval(this.watchdog);
    await this.worker.terminate();
  }

  async next<Expected extends Reply = Slice | Turn>(): Promise<Expected> {
    const next = await this.replies.next().catch((error: unknown) => {
      throw this.broken.signal.reason ?? error;
    });
    const [reply] = next.value as [Reply];
    if ('refusal' in reply) throw new InputError(reply.refusal);
    if ('failure' in reply) throw reply.failure;
    return reply as Expected;
  }

  private watchFirmware(): NodeJS.Timeout {
    let lastBeat: number | undefined;
    let seconds = 0;
    return setInterval(() => {
      const now = this.pulse.read();
      seconds = now && now.beat === lastBeat ? seconds + 1 : 0;
      lastBeat = now?.beat;
      if (seconds < STUCK_SECONDS) return;
      const problem = `it ran for ${STUCK_SECONDS} seconds of real time without waiting. Put a yield in each loop.`;
      this.broken.abort(new InputError(`The firmware ${now!.firmware} was stopped: ${problem}`));
    }, 1000);
  }
}

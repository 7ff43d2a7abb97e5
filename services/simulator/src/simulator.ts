import { EventLog } from '@fleet-twin/event-log';
import { type RunEnd, SimulatorService, type Work } from '@fleet-twin/service-kit';
import type { ScenarioSource } from '@fleet-twin/simulation';
import { Inject, Injectable } from '@nestjs/common';
import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Command, RunOrder, Slice } from './protocol';

/** The token of the path of the bundled `simulation-thread.ts`. */
export const THREAD_FILE = Symbol('THREAD_FILE');

/** How far the thread may run ahead of the log, so that it keeps working while this one is busy. */
const SLICES_AHEAD = 6;
const HEAP_MB_MAX = 8192;
/** Large enough that most of what a fetch allocates is dead before it would be copied. */
const NURSERY_MB = 192;

/** Runs each simulation on a thread of its own, which leaves this one free for the stores and the API. */
@Injectable()
export class Simulator extends SimulatorService {
  constructor(
    @Inject(EventLog) private readonly log: EventLog,
    @Inject(THREAD_FILE) private readonly threadFile: string,
  ) {
    super();
  }

  async run(fleetId: number, source: ScenarioSource, work: Work): Promise<RunEnd> {
    const thread = new Worker(this.threadFile, {
      workerData: { source, fleetId, partitions: this.log.partitions } satisfies RunOrder,
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB_MAX, maxYoungGenerationSizeMb: NURSERY_MB },
    });
    const send = (command: Command) => thread.postMessage(command);
    const stop = () => send('stop');
    work.signal.addEventListener('abort', stop);
    try {
      if (work.signal.aborted) stop();
      for (let slice = 0; slice < SLICES_AHEAD; slice++) send('more');
      // This throws if the thread does.
      for await (const [slice] of on(thread, 'message') as AsyncIterable<[Slice]>) {
        await this.log.append(slice.batches);
        work.onProgress(slice.progress);
        if (slice.end) return slice.end;
        send('more');
      }
      throw new Error('The simulation ended without a report.');
    } finally {
      work.signal.removeEventListener('abort', stop);
      await thread.terminate();
    }
  }
}

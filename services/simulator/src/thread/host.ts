import { type BatchPartitioner, MILLISECOND_US } from '@fleet-twin/events';
import type { Progress, RunEnd } from '@fleet-twin/service-kit';
import type { MessagePort } from 'node:worker_threads';
import type { Command, Destination, Reply } from '../protocol';

type LiveCommand = Exclude<Command, Destination | string>;

/** Whoever runs this thread, as the thread sees it. */
export class Host {
  /** How many more slices it has asked for. */
  ordered = 0;
  stopped = false;
  /** Oldest first, for a live run to take. */
  readonly inbox: LiveCommand[] = [];
  private destination: Destination | undefined;
  private events = 0;
  private wake: (() => void) | undefined;

  constructor(private readonly port: MessagePort) {
    port.on('message', (command: Command) => {
      if (command === 'more') this.ordered++;
      else if (command === 'stop') this.stopped = true;
      else if ('fleetId' in command) this.destination = command;
      else this.inbox.push(command);
      this.wake?.();
    });
  }

  get partitions(): number {
    return this.destination!.partitions;
  }

  get part(): Destination['part'] {
    return this.destination!.part;
  }

  async started(): Promise<void> {
    while (!this.destination) await this.nextCommand();
  }

  /** Resolves when one comes, or after a time. */
  nextCommand(timeoutMs = Infinity): Promise<void> {
    return new Promise((resolve) => {
      const timer = timeoutMs === Infinity ? undefined : setTimeout(resolve, timeoutMs);
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  reply(message: Reply): void {
    this.port.postMessage(message);
  }

  sendSlice(
    partitioner: BatchPartitioner,
    progress: Omit<Progress, 'events'>,
    end: RunEnd | undefined,
  ): void {
    this.ordered--;
    this.events += partitioner.count;
    const batches = partitioner.drain({
      fleetId: this.destination!.fleetId,
      sentAtUs: Date.now() * MILLISECOND_US,
    });
    this.port.postMessage(
      { batches, progress: { ...progress, events: this.events }, end } satisfies Reply,
      batches.map(({ value }) => value.buffer as ArrayBuffer),
    );
  }
}

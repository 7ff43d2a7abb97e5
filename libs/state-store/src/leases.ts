import { setTimeout } from 'node:timers/promises';

const POLL_MS = 25;

export interface Lease {
  /** Aborted if its holder was silent for so long that another has taken it. */
  readonly lost: AbortSignal;
  /** Never rejects: a lease that cannot be given back runs out. */
  release(): Promise<void>;
}

interface Waiting {
  readonly note?: string | undefined;
  readonly signal?: AbortSignal;
  /** Runs after each try that fails, and may throw to give up. */
  readonly meanwhile?: () => Promise<void>;
  readonly pollMs?: number;
}

/** Locks by name, shared by all processes. One whose holder has died frees itself. */
export abstract class Leases {
  /** Undefined if it is not to be had now. One who keeps asking is next in line. */
  abstract tryTake(name: string, note?: string): Promise<Lease | undefined>;

  /** What its holder wrote on it. Undefined if no one holds it. */
  abstract noteOn(name: string): Promise<string | undefined>;

  /** Waits for it. */
  async take(name: string, { note, signal, meanwhile, pollMs = POLL_MS }: Waiting = {}): Promise<Lease> {
    for (;;) {
      const lease = await this.tryTake(name, note);
      if (lease) return lease;
      await meanwhile?.();
      await setTimeout(pollMs, undefined, { signal });
    }
  }
}

/** For a deployment of one process. */
export class LocalLeases extends Leases {
  private readonly notes = new Map<string, string>();

  tryTake(name: string, note = ''): Promise<Lease | undefined> {
    if (this.notes.has(name)) return Promise.resolve(undefined);
    this.notes.set(name, note);
    const release = () => Promise.resolve(void this.notes.delete(name));
    return Promise.resolve({ lost: new AbortController().signal, release });
  }

  noteOn(name: string): Promise<string | undefined> {
    return Promise.resolve(this.notes.get(name));
  }
}

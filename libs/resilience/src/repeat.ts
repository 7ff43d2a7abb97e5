import { setTimeout } from 'node:timers/promises';

export interface Repeating {
  /** Aborts the signal of the round under way, and waits for that to end. */
  stop(): Promise<void>;
}

/** Runs a chore now, and again after each pause, whether or not it failed. */
export function repeat(
  pauseMs: number,
  chore: (stopping: AbortSignal) => Promise<unknown>,
  onFailure: (error: unknown) => void = () => undefined,
): Repeating {
  const stopping = new AbortController();
  const { signal } = stopping;
  const loop = async () => {
    while (!signal.aborted) {
      await chore(signal).catch((error: unknown) => signal.aborted || onFailure(error));
      await setTimeout(pauseMs, undefined, { signal, ref: false }).catch(() => undefined);
    }
  };
  const running = loop();
  return { stop: () => (stopping.abort(), running) };
}

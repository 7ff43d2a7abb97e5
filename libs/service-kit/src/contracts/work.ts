import { z } from 'zod';

// The files beside this one say what the services ask of each other. Each class is also the Nest token of
// its service. Arguments are JSON, functions and AbortSignals, and results are JSON, which is what a
// call to another process can carry.

export const Progress = z.object({
  share: z.number().describe('From 0 to 1'),
  events: z.int().describe('Events so far'),
  behindMs: z.number().optional().describe('How far a live run is behind the wall clock'),
  at: z.iso.datetime().optional().describe('The time that a replay has reached, once it is playing'),
});
export type Progress = z.infer<typeof Progress>;

/** The caller's hold on long work. */
export interface Work {
  readonly signal: AbortSignal;
  readonly onProgress: (progress: Progress) => void;
  /** It is waiting for something that is down, and goes on with its next progress. */
  readonly onStall?: ((cause: string) => void) | undefined;
}

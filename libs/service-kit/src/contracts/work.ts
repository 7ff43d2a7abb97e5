import { z } from 'zod';

// The files beside this one say what the services ask of each other. Each class is also the Nest token of
// its service. Apart from `Work`, a `Line` and a listener, arguments and results are plain JSON, so that a
// caller need not share a process with the service.

export const Progress = z.object({
  share: z.number().describe('From 0 to 1'),
  events: z.int().describe('Events so far'),
  behindMs: z.number().optional().describe('How far a live run is behind the wall clock'),
});
export type Progress = z.infer<typeof Progress>;

/** The caller's hold on long work. */
export interface Work {
  readonly signal: AbortSignal;
  readonly onProgress: (progress: Progress) => void;
}

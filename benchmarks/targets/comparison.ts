import { isDeepStrictEqual } from 'node:util';

/** What a benchmark is given. */
export interface Setting {
  /** Its own. It is empty, unless `--keep` has left a large fleet in it to be used again. */
  readonly directory: string;
  /** The share of the stated workload to run. Below 1 is for trying a benchmark out, and is not judged. */
  readonly scale: number;
}

/** One piece of work, done by us and by its baseline in the same run. */
export interface Comparison {
  readonly work: string;
  readonly ours: string;
  readonly baseline: string;
  /** Each target in words, with the figure that it is judged by. */
  readonly targets: readonly { readonly target: string; readonly measured: string; readonly met: boolean }[];
}

export type Benchmark = (setting: Setting) => Promise<Comparison[]>;

/** A speed means nothing if the two sides did different work, so this ends the benchmark. */
export function mustAgree(what: string, ours: unknown, baseline: unknown): void {
  if (isDeepStrictEqual(ours, baseline)) return;
  const [a, b] = [ours, baseline].map((answer) => JSON.stringify(answer)?.slice(0, 500));
  throw new Error(`We and the baseline disagree on ${what}.\n  ours      ${a}\n  baseline  ${b}`);
}

export const times = (ratio: number) => `${ratio.toFixed(ratio < 10 ? 2 : 0)} times`;

import type { PartitionBatch } from '@fleet-twin/events';
import type { Progress, RunEnd } from '@fleet-twin/service-kit';
import type { ScenarioSource } from '@fleet-twin/simulation';

// Between whoever runs a simulation and the thread that it runs on.

/** Where a scenario's firmware modules are looked for. */
export interface ModuleRoot {
  readonly directory: string;
  /** For a scenario that came over the network: only files under the directory, and no packages by name. */
  readonly confined: boolean;
}

export interface ThreadData {
  readonly source: ScenarioSource;
  readonly modules: ModuleRoot | undefined;
  /** The memory of a `Pulse`. */
  readonly pulse: SharedArrayBuffer;
}

/** What the batches are made for. */
export interface Destination {
  readonly fleetId: number;
  readonly partitions: number;
}

export interface Slice {
  readonly batches: readonly PartitionBatch[];
  readonly progress: Progress;
  /** On the last slice. */
  readonly end: RunEnd | undefined;
}

/**
 * The thread is first sent a Destination. Then it runs one slice for each `more`, so the log sets its pace.
 * After `stop` it sends its last.
 */
export type Command = Destination | 'more' | 'stop';

/** The first is the warnings of a scenario that can be run. Bad input ends with a refusal, and a fault of ours with a failure. */
export type Reply =
  { readonly warnings: string[] } | Slice | { readonly refusal: string } | { readonly failure: Error };

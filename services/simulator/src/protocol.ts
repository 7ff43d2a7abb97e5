import type { PartitionBatch } from '@fleet-twin/events';
import type { Progress, RunEnd } from '@fleet-twin/service-kit';
import type { ScenarioSource } from '@fleet-twin/simulation';

// Between the simulator service and the thread that runs one simulation.

export interface RunOrder {
  readonly source: ScenarioSource;
  readonly fleetId: number;
  readonly partitions: number;
}

export interface Slice {
  readonly batches: readonly PartitionBatch[];
  readonly progress: Progress;
  /** On the last slice. */
  readonly end: RunEnd | undefined;
}

/** The thread runs one slice for each `more`, so the log sets its pace. After `stop` it sends its last. */
export type Command = 'more' | 'stop';

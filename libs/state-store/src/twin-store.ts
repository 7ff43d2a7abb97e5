export interface StoredTwin {
  readonly fleetId: number;
  readonly device: string;
  /** The twin in its stored form, which the store does not look into. */
  readonly value: Uint8Array;
}

/** The twins that a stretch of one partition has changed. */
export interface PartitionCommit {
  readonly partition: number;
  /** The partition's position when these twins were read. */
  readonly expected: number | undefined;
  /** The offset after the last record that is in them. A negative number marks a restoration under way. */
  readonly next: number;
  readonly twins: readonly StoredTwin[];
}

/** Where twins are kept, beside how far into each partition of the log they reach. */
export abstract class TwinStore {
  /** In the order asked for. */
  abstract read(fleetId: number, devices: readonly string[]): Promise<(Uint8Array | undefined)[]>;

  /** For each, the `next` of its last commit, if it has had one. */
  abstract positions(partitions: readonly number[]): Promise<(number | undefined)[]>;

  /**
   * Writes the twins and the position together, durably. Returns false, having written nothing, if another
   * writer has moved the position meanwhile: the twins may then be older than those stored.
   */
  abstract commit(commit: PartitionCommit): Promise<boolean>;

  /**
   * Overwrites twins outside the log's flow, for a rebuild. `turn` aborts when the right to do so has ended, and
   * a process that was frozen meanwhile writes nothing.
   */
  abstract write(twins: readonly StoredTwin[], turn?: AbortSignal): Promise<void>;

  /** Every device of a fleet that has a twin, some at a time, in no set order. Twins may be removed meanwhile. */
  abstract devices(fleetId: number): AsyncIterable<string[]>;

  /** `turn` is as for `write`. */
  abstract remove(fleetId: number, devices: readonly string[], turn?: AbortSignal): Promise<void>;

  abstract close(): Promise<void>;
}

import type { PartitionBatch } from '@fleet-twin/events';

export interface LogRecord extends PartitionBatch {
  /** Rises within a partition, though not always by one. */
  readonly offset: number;
}

/** Resolves once the records' effects are durable. If it throws, it is given the same records again. */
export type RecordHandler = (records: readonly LogRecord[]) => Promise<void>;

/** The readers of the log. Each sees every record, at least once. */
export const CONSUMER_GROUPS = ['twin', 'analytics'] as const;
export type ConsumerGroup = (typeof CONSUMER_GROUPS)[number];

/** A store that prefers few, large writes lets records gather, unless someone is waiting for them. */
export interface Batching {
  /** A delivery is made at this size, and passes it by at most one record. */
  readonly bytes: number;
  /** How long a smaller one waits to grow. */
  readonly lingerMs: number;
  /** Whether it stops waiting once a live record has come. */
  readonly eager?: boolean;
}

export interface Subscription {
  /** Lets the handler finish what it has, and gives it no more. */
  stop(): Promise<void>;
}

/** A consumer cannot store what it reads. Nothing is lost: it keeps trying. */
export class ConsumerFailing extends Error {
  override readonly name = 'ConsumerFailing';

  constructor(group: ConsumerGroup, cause: unknown) {
    super(
      `The ${group} service cannot store events: ${cause instanceof Error ? cause.message : String(cause)}`,
      { cause },
    );
  }
}

/** The partitioned, durable log between those who produce events and those who store them. */
export abstract class EventLog {
  abstract readonly partitions: number;

  /** Resolves once the batches are durable. It waits while the consumers are too far behind. */
  abstract append(batches: readonly PartitionBatch[], options?: { readonly live: boolean }): Promise<void>;

  /** Hands over records in order of offset, many at a time, from where the group last finished. */
  abstract consume(group: ConsumerGroup, batching: Batching, handler: RecordHandler): Subscription;

  /** Resolves once every group has handled all that was appended before this call. Rejects if one is failing. */
  abstract settled(): Promise<void>;

  abstract close(): Promise<void>;
}

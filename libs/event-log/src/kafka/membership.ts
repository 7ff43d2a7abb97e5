import { Changes, Misconfigured, withDeadline } from '@fleet-twin/resilience';
import type { Consumer, EachBatchPayload } from 'kafkajs';
import type { ConsumerGroup } from '../event-log';
import { type KafkaConnection, rootOf } from './connection';
import type { Topics } from './topics';

const MIB = 1024 * 1024;
const REJOIN_MS = 1000;
const LEAVE_MS = 3000;
export const HEARTBEAT_MS = 500;

export interface Member {
  /** Without partitions, it has dropped out of the group. */
  assigned(partitions: readonly number[] | undefined, why?: Error): void;
  fetched(payload: EachBatchPayload): Promise<void>;
  /** A fetch held only the marks of transactions, which kafkajs passes by itself. */
  passed(partition: number, first: number, end: number): void;
}

/** A place in a consumer group, taken again after each outage. */
export class Membership {
  /** Resolves with the cause if it cannot go on, or with nothing once it has left. */
  readonly ended: Promise<Error | undefined>;
  private consumer: Consumer | undefined;
  private leaving = false;
  private readonly changes = new Changes();

  constructor(
    private readonly connection: KafkaConnection,
    private readonly topics: Topics,
    private readonly group: ConsumerGroup,
    private readonly member: Member,
  ) {
    this.ended = this.stayIn();
  }

  seek(partition: number, offset: number): void {
    this.consumer?.seek({ topic: this.connection.events, partition, offset: String(offset) });
  }

  async commit(offsets: ReadonlyMap<number, number>, metadata: string | undefined): Promise<void> {
    const topic = this.connection.events;
    await this.consumer?.commitOffsets(
      Array.from(offsets, ([partition, offset]) => ({ topic, partition, offset: String(offset), metadata })),
    );
  }

  async leave(): Promise<void> {
    this.leaving = true;
    this.changes.tell();
    await this.ended;
  }

  private async stayIn(): Promise<Error | undefined> {
    while (!this.leaving) {
      const crash = await this.attend();
      if (!crash) break;
      const cause = await this.topics.check().then(
        () => this.connection.explain(crash),
        (error: Error) => error,
      );
      this.member.assigned(undefined, cause);
      // An error of the language is a fault in the code, and would only come again.
      const isFault = /^(Type|Range|Reference|Syntax)Error$/.test(rootOf(crash).name);
      if (isFault || cause instanceof Misconfigured) return cause;
      await this.changes.until(() => this.leaving, REJOIN_MS);
    }
    return undefined;
  }

  /** Runs one kafkajs consumer, and returns what made it crash. Its own restarts skip some errors in silence. */
  private async attend(): Promise<unknown> {
    const { connection, group, member } = this;
    const topic = connection.events;
    const consumer = connection.library().consumer({
      groupId: connection.groupId(group),
      sessionTimeout: connection.settings.sessionTimeoutMs,
      heartbeatInterval: HEARTBEAT_MS,
      maxWaitTimeInMs: 250,
      maxBytes: 8 * MIB,
      maxBytesPerPartition: MIB,
      allowAutoTopicCreation: false,
      // Our own records are in no transaction, and must not wait behind another producer's.
      readUncommitted: group !== 'intake',
      retry: { retries: 3, initialRetryTime: 200, restartOnFailure: () => Promise.resolve(false) },
    });
    let crash: unknown;
    const crashed = (error: unknown) => {
      crash ??= error;
      this.changes.tell();
    };
    const { GROUP_JOIN, START_BATCH_PROCESS, CRASH } = consumer.events;
    const listeners = [
      consumer.on(GROUP_JOIN, ({ payload }) => member.assigned(payload.memberAssignment[topic] ?? [])),
      consumer.on(START_BATCH_PROCESS, ({ payload: { batchSize, partition, firstOffset, lastOffset } }) => {
        if (batchSize === 0)
          member.passed(partition, Number(firstOffset ?? lastOffset), Number(lastOffset) + 1);
      }),
      consumer.on(CRASH, ({ payload }) => crashed(payload.error)),
    ];
    this.consumer = consumer;
    const start = async () => {
      await consumer.connect();
      await consumer.subscribe({ topic, fromBeginning: true });
      if (!this.leaving)
        await consumer.run({ autoCommit: false, eachBatch: (payload) => member.fetched(payload) });
    };
    const started = start().catch(crashed);
    await this.changes.until(() => this.leaving || crash !== undefined);
    this.consumer = undefined;
    for (const stopListening of listeners) stopListening();
    member.assigned(undefined);
    await withDeadline(
      started.then(() => consumer.disconnect()),
      LEAVE_MS,
    ).catch(() => undefined);
    return this.leaving ? undefined : crash;
  }
}

import { Misconfigured } from '@fleet-twin/resilience';
import type { Admin, ITopicConfig } from 'kafkajs';
import { setTimeout } from 'node:timers/promises';
import type { ConsumerGroup } from '../event-log';
import { type KafkaConnection, type Renewed, rootOf } from './connection';

const DEAD_LETTERS_KEPT_MS = 30 * 24 * 3_600_000;
const BROKERS_CHOICE = -1;
const LEADER_POLLS = 50;

/** The offsets that a partition holds: from `first` up to, but not including, `end`. */
export interface Extent {
  readonly first: number;
  readonly end: number;
}

/** What a group has committed for a partition. */
export interface Commit {
  readonly offset: number | undefined;
  /** A consumer's word to those who wait for it. */
  readonly note: string;
}

/** The making of our topics, and what the brokers know about them. Lists are by partition. */
export class Topics {
  private readonly admin: Renewed<Admin>;

  constructor(private readonly connection: KafkaConnection) {
    this.admin = connection.client((kafka) => kafka.admin());
  }

  /** Makes those that are missing. One that exists keeps its settings, and needs no right to create topics. */
  async create(): Promise<void> {
    const { events, deadLetters, settings } = this.connection;
    const replicationFactor = settings.replicas ?? BROKERS_CHOICE;
    const wanted: ITopicConfig[] = [
      { topic: events, numPartitions: settings.partitions, replicationFactor },
      {
        topic: deadLetters,
        numPartitions: 1,
        replicationFactor,
        configEntries: [{ name: 'retention.ms', value: String(DEAD_LETTERS_KEPT_MS) }],
      },
    ];
    await this.admin.use(async (admin) => {
      const existing = await admin.listTopics();
      const topics = wanted.filter(({ topic }) => !existing.includes(topic));
      if (topics.length > 0) await admin.createTopics({ topics, waitForLeaders: false });
      // A new topic reaches the brokers some time after the controller has answered.
      for (let polls = 1; ; polls++) {
        try {
          return void (await admin.fetchTopicOffsets(events), await admin.fetchTopicOffsets(deadLetters));
        } catch (error) {
          if (polls === LEADER_POLLS || !/UNKNOWN_TOPIC|LEADER/.test(rootOf(error).type ?? '')) throw error;
        }
        await setTimeout(100);
      }
    });
    await this.check();
  }

  /** Throws a Misconfigured if the topic of events is gone, or has other partitions than it should. */
  async check(): Promise<void> {
    const { events, settings } = this.connection;
    const { topics } = await this.admin.use((admin) => admin.fetchTopicMetadata());
    const count = topics.find(({ name }) => name === events)?.partitions.length;
    if (count === undefined)
      throw new Misconfigured(`The topic ${events} has been deleted. A restart makes it anew.`);
    if (count === settings.partitions) return;
    throw new Misconfigured(
      `The topic ${events} has ${count} partitions, not ${settings.partitions}. Set KAFKA_PARTITIONS to ${count}, or use another FLEET_TWIN_PREFIX.`,
    );
  }

  async extents(): Promise<Extent[]> {
    const offsets = await this.admin.use((admin) => admin.fetchTopicOffsets(this.connection.events));
    return inOrder(offsets).map(({ low, high }) => ({ first: Number(low), end: Number(high) }));
  }

  async commits(group: ConsumerGroup): Promise<Commit[]> {
    const { connection } = this;
    const [topic] = await this.admin.use((admin) =>
      admin.fetchOffsets({ groupId: connection.groupId(group), topics: [connection.events] }),
    );
    return inOrder(topic!.partitions).map(({ offset, metadata }) => ({
      offset: Number(offset) < 0 ? undefined : Number(offset),
      note: metadata ?? '',
    }));
  }

  close(): Promise<void> {
    return this.admin.close();
  }
}

function inOrder<T extends { readonly partition: number }>(list: readonly T[]): T[] {
  return list.toSorted((a, b) => a.partition - b.partition);
}

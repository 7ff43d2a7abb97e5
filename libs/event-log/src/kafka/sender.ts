import { Rounds } from '@fleet-twin/resilience';
import { type Message, Partitioners, type Producer, type RecordMetadata } from 'kafkajs';
import type { KafkaConnection } from './connection';

/** A broker refuses more than 1 MiB for one partition, and kafkajs never splits a send. */
const PARTITION_BYTES_MAX = 900 * 1024;
const SEND_BYTES_MAX = 8 * 1024 * 1024;
const RECORD_OVERHEAD_BYTES = 64;
const ALL_REPLICAS = -1;

export type Placed = Message & { readonly partition: number };

/**
 * Writes to one topic, in the order of the calls. The producer is not idempotent, as that of kafkajs can drop a
 * batch after a failure. A repeat is harmless: events have identities.
 */
export class Sender {
  private readonly producer;
  private readonly waiting: (readonly Placed[])[] = [];
  private readonly rounds = new Rounds(() => this.sendWaiting());

  constructor(
    connection: KafkaConnection,
    private readonly topic: string,
  ) {
    this.producer = connection.client((kafka) =>
      kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner, allowAutoTopicCreation: false }),
    );
  }

  /** Resolves once all replicas have the messages, with where those of its round went. */
  send(messages: readonly Placed[]): Promise<RecordMetadata[]> {
    this.waiting.push(messages);
    return this.rounds.join();
  }

  async close(): Promise<void> {
    await this.rounds.idle();
    await this.producer.close();
  }

  private async sendWaiting(): Promise<RecordMetadata[]> {
    const places: RecordMetadata[] = [];
    for (const messages of inSends(this.waiting.splice(0).flat()))
      places.push(...(await this.producer.use((producer) => this.sendAll(producer, messages))));
    return places;
  }

  /** When kafkajs retries, it skips the brokers that have answered, and so a partition whose leader has moved to one. */
  private async sendAll(producer: Producer, messages: Placed[]): Promise<RecordMetadata[]> {
    const places = await producer.send({ topic: this.topic, messages, acks: ALL_REPLICAS });
    const written = new Set(places.map(({ partition }) => partition));
    const left = messages.filter(({ partition }) => !written.has(partition));
    if (left.length === messages.length) throw new Error('no partition has taken the records');
    return left.length === 0 ? places : [...places, ...(await this.sendAll(producer, left))];
  }
}

function bytesOf({ key, value, headers = {} }: Message): number {
  const parts = [key, value, ...Object.entries(headers).flat(2)];
  return parts.reduce((sum, part) => sum + (part ? Buffer.byteLength(part) : 0), RECORD_OVERHEAD_BYTES);
}

function* inSends(messages: readonly Placed[]): Generator<Placed[]> {
  const byPartition = new Map<number, number>();
  let send: Placed[] = [];
  let total = 0;
  for (const message of messages) {
    const bytes = bytesOf(message);
    const own = () => (byPartition.get(message.partition) ?? 0) + bytes;
    if (send.length > 0 && (own() > PARTITION_BYTES_MAX || total + bytes > SEND_BYTES_MAX)) {
      yield send;
      [send, total] = [[], 0];
      byPartition.clear();
    }
    send.push(message);
    total += bytes;
    byPartition.set(message.partition, own());
  }
  if (send.length > 0) yield send;
}

import { type Credentials, outage, type Unavailable, withDeadline } from '@fleet-twin/resilience';
import { Kafka, logLevel, type SASLOptions } from 'kafkajs';
import type { ConsumerGroup } from '../event-log';
import { repairKafkajs } from './repairs';

export interface KafkaSettings extends Credentials {
  readonly brokers: readonly string[];
  readonly mechanism?: 'plain' | 'scram-sha-256' | 'scram-sha-512' | undefined;
  /** Of the names of topics and groups. */
  readonly prefix: string;
  readonly partitions: number;
  /** By default the broker's. */
  readonly replicas?: number | undefined;
  /** How long a silent consumer keeps its partitions. */
  readonly sessionTimeoutMs: number;
}

const REQUEST_MS = 8000;
const RETRY = { retries: 2, initialRetryTime: 100, maxRetryTime: 1000 };

interface KafkaError extends Error {
  readonly type?: string;
  readonly cause?: KafkaError;
  readonly errors?: readonly KafkaError[];
}

/** kafkajs wraps an error once for each layer that gave up on it. */
export function rootOf(error: unknown): KafkaError {
  const { cause, errors } = error as KafkaError;
  const inner = cause ?? errors?.[0];
  return inner && inner !== error ? rootOf(inner) : (error as KafkaError);
}

/** The brokers, the names of what is ours on them, and the wording of their failures. */
export class KafkaConnection {
  readonly events: string;
  readonly deadLetters: string;
  readonly name: string;

  constructor(readonly settings: KafkaSettings) {
    repairKafkajs();
    this.events = `${settings.prefix}.events`;
    this.deadLetters = `${settings.prefix}.dead-letters`;
    this.name = `Kafka at ${settings.brokers.join(',')}`;
  }

  groupId(group: ConsumerGroup): string {
    return `${this.settings.prefix}.${group}`;
  }

  /** One for each client, as those of one object share a cache of offsets. */
  library(): Kafka {
    const { brokers, prefix, tls, mechanism, username, password } = this.settings;
    return new Kafka({
      clientId: prefix,
      brokers: [...brokers],
      ssl: tls,
      sasl: mechanism && ({ mechanism, username, password } as SASLOptions),
      connectionTimeout: REQUEST_MS / 2,
      requestTimeout: REQUEST_MS,
      retry: RETRY,
      logLevel: logLevel.NOTHING,
    });
  }

  explain(error: unknown): Unavailable {
    const root = rootOf(error);
    const refused =
      root.name === 'KafkaJSSASLAuthenticationError' ||
      /AUTHORIZATION_FAILED|SASL|POLICY_VIOLATION/.test(root.type ?? '');
    return outage(this.name, root, { refused });
  }

  /** A producer or an admin that is made when it is needed, and made anew after a failure. */
  client<Client extends Connectable>(make: (kafka: Kafka) => Client): Renewed<Client> {
    return new Renewed(this, () => make(this.library()));
  }
}

interface Connectable {
  connect(): Promise<void>;
  disconnect(): Promise<void>;
}

export class Renewed<Client extends Connectable> {
  private current: { readonly client: Client; readonly connected: Promise<void> } | undefined;

  constructor(
    private readonly connection: KafkaConnection,
    private readonly make: () => Client,
  ) {}

  /** Every failure leaves as an Unavailable, in a bounded time. */
  async use<T>(work: (client: Client) => Promise<T>): Promise<T> {
    const current = (this.current ??= this.connect());
    const working = current.connected.then(() => work(current.client));
    try {
      return await withDeadline(working, REQUEST_MS);
    } catch (error) {
      if (this.current === current) this.current = undefined;
      // A client that is still retrying would connect again.
      working.finally(() => current.client.disconnect()).catch(() => undefined);
      throw this.connection.explain(error);
    }
  }

  async close(): Promise<void> {
    const { current } = this;
    this.current = undefined;
    if (current) await withDeadline(current.client.disconnect(), REQUEST_MS).catch(() => undefined);
  }

  private connect() {
    const client = this.make();
    return { client, connected: client.connect() };
  }
}

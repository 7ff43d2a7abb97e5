import { type Credentials, outage, type Unavailable } from '@fleet-twin/resilience';
import { Kafka, logLevel, type SASLOptions } from 'kafkajs';
import type { ConsumerGroup } from '../event-log';
import { type Connectable, Renewed, REQUEST_MS } from './renewed';
import { repairKafkajs } from './repairs';

export interface KafkaSettings extends Credentials {
  readonly brokers: readonly string[];
  readonly mechanism?: 'plain' | 'scram-sha-256' | 'scram-sha-512' | undefined;
  /** Of the names of topics and groups. */
  readonly prefix: string;
  readonly partitions: number;
  /** By default three, or one for each broker if there are fewer. */
  readonly replicas?: number | undefined;
  /** How long a silent consumer keeps its partitions. */
  readonly sessionTimeoutMs: number;
}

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
  private clients = 0;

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
    // kafkajs leaves its first broker only if that refuses it, and not if it hangs.
    const first = this.clients++ % brokers.length;
    return new Kafka({
      clientId: prefix,
      brokers: [...brokers.slice(first), ...brokers.slice(0, first)],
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
      // It gives that name to a connection that breaks during the exchange, too.
      (root.name === 'KafkaJSSASLAuthenticationError' &&
        !/connection|timed out|not connected/i.test(root.message)) ||
      /AUTHORIZATION_FAILED|SASL|POLICY_VIOLATION/.test(root.type ?? '');
    return outage(this.name, root, { refused });
  }

  client<Client extends Connectable>(make: (kafka: Kafka) => Client): Renewed<Client> {
    return new Renewed(
      () => make(this.library()),
      (error) => this.explain(error),
    );
  }
}

import { asBuffer } from '@fleet-twin/events';
import { DeadLetterTopic, type Refusal } from '../event-log';
import type { KafkaConnection } from './connection';
import { Sender } from './sender';

/** With its key and headers, a letter still fits the 1 MiB that a broker takes. */
const VALUE_BYTES_MAX = 1000 * 1000;
const NAME_BYTES_MAX = 4096;

export class KafkaDeadLetters extends DeadLetterTopic {
  private readonly sender: Sender;

  constructor(connection: KafkaConnection) {
    super();
    this.sender = new Sender(connection, connection.deadLetters);
  }

  async bury(refusals: readonly Refusal[]): Promise<void> {
    const cut = (bytes: Uint8Array, length: number) => asBuffer(bytes).subarray(0, length);
    await this.sender.send(
      refusals.map(({ record: { partition, offset, key, value, fleet }, reason }) => ({
        partition: 0,
        key: key && cut(key, NAME_BYTES_MAX),
        value: cut(value, VALUE_BYTES_MAX),
        headers: {
          reason,
          partition: String(partition),
          offset: String(offset),
          bytes: String(value.length),
          ...(fleet && { fleet: cut(fleet, NAME_BYTES_MAX) }),
        },
      })),
    );
  }

  close(): Promise<void> {
    return this.sender.close();
  }
}

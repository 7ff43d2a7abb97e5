import type { KafkaMessage } from 'kafkajs';
import type { Batching, ConsumerGroup, Delivery, LogRecord, OutsideRecord } from '../event-log';
import { kindOf, NOTHING } from './marks';
import type { Unreadable } from './repairs';

/** What a record costs in memory beside its value. */
const RECORD_BYTES = 200;

/** What has been fetched for a group and not yet handed over, from known offsets on and without a gap. */
export class Inbox {
  /** When the oldest thing in it came. Undefined while it is empty. */
  sinceMs: number | undefined;
  private records: LogRecord[] = [];
  private bytes = 0;
  private hurried = false;
  private handedOver: ReadonlyMap<number, number>;
  private readonly fetched: Map<number, number>;

  constructor(
    private readonly group: ConsumerGroup,
    private readonly batching: Batching,
    starts: ReadonlyMap<number, number>,
  ) {
    this.handedOver = new Map(starts);
    this.fetched = new Map(starts);
  }

  get full(): boolean {
    return this.bytes >= this.batching.bytes;
  }

  /** Whether it should be handed over without lingering. */
  get due(): boolean {
    return this.full || this.hurried;
  }

  /** Returns false, having taken nothing, unless the fetch began where the last one ended. */
  add(partition: number, from: number, end: number, messages: readonly KafkaMessage[]): boolean {
    if (this.fetched.get(partition) !== from) return false;
    this.fetched.set(partition, end);
    this.sinceMs ??= performance.now();
    for (const message of messages) {
      // One that is passed over counts too, since those that are kept share its buffer.
      this.bytes += RECORD_BYTES + (message.value?.length ?? 0);
      const kind = kindOf(partition, message);
      if (kind === 'nudge' || (kind === 'live' && this.batching.eager)) this.hurried = true;
      const record = { partition, offset: Number(message.offset), value: message.value ?? NOTHING };
      if (this.group === 'intake') {
        if (!kind) this.records.push(outside(record, message));
      } else if (kind && kind !== 'nudge') this.records.push(record);
    }
    return true;
  }

  /** Empties it. */
  take(): Delivery {
    const { records, handedOver, fetched } = this;
    const spans = Array.from(fetched, ([partition, to]) => ({
      partition,
      from: handedOver.get(partition),
      to,
    }));
    this.handedOver = new Map(fetched);
    [this.records, this.bytes, this.hurried, this.sinceMs] = [[], 0, false, undefined];
    return { records, spans: spans.filter(({ from, to }) => from !== to) };
  }
}

/** Its fields are written out, as V8 is slow to add any after a spread, and a fetch may hold a hundred thousand. */
function outside(
  { partition, offset, value }: LogRecord,
  { key, headers, timestamp, problem }: KafkaMessage & Unreadable,
): OutsideRecord {
  // As for Java's client, the last header of a name counts.
  const fleet = Array.isArray(headers?.fleet) ? headers.fleet.at(-1) : headers?.fleet;
  return {
    partition,
    offset,
    value,
    key: key ?? undefined,
    fleet: typeof fleet === 'string' ? Buffer.from(fleet) : (fleet ?? undefined),
    writtenAtMs: Math.max(0, Number(timestamp)),
    problem,
  };
}

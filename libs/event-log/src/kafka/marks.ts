import { asBuffer, type PartitionBatch } from '@fleet-twin/events';
import type { KafkaMessage } from 'kafkajs';
import { createHash } from 'node:crypto';
import type { Placed } from './sender';

// The stores take a record unchecked only if fleet-twin wrote it. Such a record has the header
//
//   fleet-twin: KIND CHECKSUM
//
// whose checksum covers the partition and the value, so that a damaged or misplaced copy is checked like any
// other producer's. It guards against accidents: the broker's ACLs decide who may write.

const HEADER = 'fleet-twin';
const KINDS = ['bulk', 'live', 'nudge'] as const;

/** A nudge has no value. It tells the consumers of its partition that someone is waiting for them. */
export type Kind = (typeof KINDS)[number];

export const NOTHING = Buffer.alloc(0);

function checksum({ partition, value }: PartitionBatch): string {
  return createHash('sha256').update(`${partition} `).update(value).digest('hex').slice(0, 16);
}

export function marked(kind: Kind, batch: PartitionBatch): Placed {
  return {
    partition: batch.partition,
    value: asBuffer(batch.value),
    headers: { [HEADER]: `${kind} ${checksum(batch)}` },
  };
}

/** Undefined if another producer wrote it. */
export function kindOf(partition: number, { headers, value }: KafkaMessage): Kind | undefined {
  const header = headers?.[HEADER];
  if (!header) return undefined;
  const [kind, sum] = String(header).split(' ');
  return sum === checksum({ partition, value: value ?? NOTHING })
    ? KINDS.find((known) => known === kind)
    : undefined;
}

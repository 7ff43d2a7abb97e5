import { compareEvents, CONFIG_READS_KEPT, sameKey } from '@fleet-twin/events';
import type { ConfigRead, Latest, Twin } from './twin';

/** Keeps each key's latest read. Past the limit the oldest goes, which no order of arrival can change. */
export function markRead({ configReads: reads }: Twin, read: Latest<ConfigRead>): void {
  const held = reads.findIndex(({ value }) => sameKey(value, read.value));
  if (held >= 0) {
    if (compareEvents(read, reads[held]!) <= 0) return;
    reads.splice(held, 1);
  }
  reads.splice(reads.findLastIndex((other) => compareEvents(other, read) < 0) + 1, 0, read);
  if (reads.length > CONFIG_READS_KEPT) reads.shift();
}

import { compareEvents, CONFIG_READS_KEPT } from '@fleet-twin/events';
import type { ConfigRead, Latest, Twin } from './twin';

/** Keeps each key's latest read. Past the limit the oldest goes, which no order of arrival can change. */
export function markRead({ configReads: reads }: Twin, read: Latest<ConfigRead>): void {
  const { scope, store, key } = read.value;
  const held = reads.findIndex(
    ({ value }) => value.key === key && value.scope === scope && value.store === store,
  );
  if (held >= 0) {
    if (compareEvents(read, reads[held]!) <= 0) return;
    reads.splice(held, 1);
  }
  reads.splice(reads.findLastIndex((other) => compareEvents(other, read) < 0) + 1, 0, read);
  if (reads.length > CONFIG_READS_KEPT) reads.shift();
}

import type { Span } from '../event-log';
import type { Commit, Extent } from './topics';

/** What is known about the partitions of the topic. Each list is by partition. */
export interface Standing {
  readonly extents: readonly Extent[];
  readonly commits: readonly Commit[];
  /** For a group whose store keeps its own positions: those, and how far the history has come. */
  readonly store?:
    { readonly positions: readonly (number | undefined)[]; readonly history: readonly Commit[] } | undefined;
}

export interface Resumption {
  readonly starts: Map<number, number>;
  /** These have to be filled from the history first. */
  readonly restore: Span[];
  /** Records that Kafka deleted before the group had read them. */
  readonly missed: Span[];
}

/** Where a group goes on in each of its partitions. */
export function resumption(partitions: readonly number[], { extents, commits, store }: Standing): Resumption {
  const plan: Resumption = { starts: new Map(), restore: [], missed: [] };
  for (const partition of partitions) {
    const { first, end } = extents[partition]!;
    const held = (offset: number | undefined) =>
      offset !== undefined && offset >= first && offset <= end ? offset : undefined;
    const committed = commits[partition]!.offset;
    if (!store) {
      if (committed !== undefined && committed < first)
        plan.missed.push({ partition, from: committed, to: first });
      plan.starts.set(partition, held(committed) ?? first);
      continue;
    }
    // Redis can lose its last second, so its position, not Kafka's commit, says where to resume. But a topic
    // without a commit may have been made anew, and then that position is of another log.
    const position = committed === undefined ? undefined : held(store.positions[partition]);
    const start = position ?? held(store.history[partition]!.offset) ?? first;
    if (position === undefined) plan.restore.push({ partition, from: store.positions[partition], to: start });
    plan.starts.set(partition, start);
  }
  return plan;
}

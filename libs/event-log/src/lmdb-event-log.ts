import type { PartitionBatch } from '@fleet-twin/events';
import { type Database, open, type RootDatabase } from 'lmdb';
import { EventEmitter, once } from 'node:events';
import {
  type Batching,
  CONSUMER_GROUPS,
  ConsumerFailing,
  type ConsumerGroup,
  EventLog,
  type LogRecord,
  type RecordHandler,
  type Subscription,
} from './event-log';

const MIB = 1024 * 1024;

const DEFAULT_LIMITS = {
  /** Producers wait while the log holds this much that some group has not handled. */
  backlogBytesMax: 96 * MIB,
  retryMs: 500,
};
export type LogLimits = typeof DEFAULT_LIMITS;

/**
 * The embedded log, for one process. All partitions share one run of offsets, so a group's position is one
 * number. A record is deleted once every group has passed it.
 */
export class LmdbEventLog extends EventLog {
  readonly partitions = 64;
  private readonly limits: LogLimits;
  private readonly root: RootDatabase;
  private readonly records: Database<Uint8Array, [offset: number, partition: number]>;
  /** By group: the first offset that it has not handled. */
  private readonly commits: Database<number, ConsumerGroup>;
  private readonly positions = new Map<ConsumerGroup, number>();
  private readonly failures = new Map<ConsumerGroup, ConsumerFailing>();
  /** The durable records that some group has yet to pass, oldest first. */
  private held: { offset: number; partition: number; bytes: number }[] = [];
  private head: number;
  /** The offset after the last live record. */
  private liveHead = 0;
  private appending: Promise<unknown> = Promise.resolve();
  private waiters = 0;
  private readonly changes = new EventEmitter().setMaxListeners(0);

  constructor(directory: string, limits: Partial<LogLimits> = {}) {
    super();
    this.limits = { ...DEFAULT_LIMITS, ...limits };
    // Without overlapping sync, a commit resolves only once it is on disk.
    this.root = open({ path: directory, noSubdir: false, overlappingSync: false });
    this.records = this.root.openDB({ name: 'records', encoding: 'binary' });
    this.commits = this.root.openDB({ name: 'commits' });
    for (const group of CONSUMER_GROUPS) this.positions.set(group, this.commits.get(group) ?? 0);
    for (const { key, value } of this.records.getRange()) {
      this.held.push({ offset: key[0], partition: key[1], bytes: value.length });
    }
    this.head = Math.max(...this.positions.values(), (this.held.at(-1)?.offset ?? -1) + 1);
  }

  append(batches: readonly PartitionBatch[], { live = false } = {}): Promise<void> {
    const appended = this.appending.then(async () => {
      await this.waitFor(() => this.bytesFrom(this.passed) < this.limits.backlogBytesMax);
      const entries = batches.map((batch, index) => ({ ...batch, offset: this.head + index }));
      await this.root.batch(() => {
        for (const { offset, partition, value } of entries) void this.records.put([offset, partition], value);
      });
      for (const { offset, partition, value } of entries)
        this.held.push({ offset, partition, bytes: value.length });
      this.head += entries.length;
      if (live) this.liveHead = this.head;
      this.changes.emit('change');
    });
    this.appending = appended.catch(() => undefined);
    return appended;
  }

  settled(): Promise<void> {
    const { head } = this;
    return this.waitFor(() => this.passed >= head);
  }

  consume(group: ConsumerGroup, batching: Batching, handler: RecordHandler): Subscription {
    const stopping = new AbortController();
    const running = this.deliver(group, batching, handler, stopping.signal);
    return {
      stop: () => {
        stopping.abort();
        this.changes.emit('change');
        return running;
      },
    };
  }

  close(): Promise<void> {
    return this.root.close();
  }

  private async deliver(
    group: ConsumerGroup,
    batching: Batching,
    handler: RecordHandler,
    stopping: AbortSignal,
  ): Promise<void> {
    const pendingBytes = () => this.bytesFrom(this.positions.get(group)!);
    const hurried = () => this.waiters > 0 || (batching.eager && this.liveHead > this.positions.get(group)!);
    for (;;) {
      await this.until(() => stopping.aborted || pendingBytes() > 0);
      await this.until(
        () => stopping.aborted || hurried() || pendingBytes() >= batching.bytes,
        batching.lingerMs,
      );
      if (stopping.aborted) return;
      try {
        const records = this.read(this.positions.get(group)!, batching.bytes);
        await handler(records);
        await this.commit(group, records.at(-1)!.offset + 1);
        this.failures.delete(group);
      } catch (error) {
        this.failures.set(group, new ConsumerFailing(group, error));
      }
      this.changes.emit('change');
      if (this.failures.has(group)) await this.until(() => stopping.aborted, this.limits.retryMs);
    }
  }

  private read(from: number, bytesWanted: number): LogRecord[] {
    const records: LogRecord[] = [];
    let total = 0;
    for (const { offset, partition, bytes } of this.held) {
      if (offset < from) continue;
      records.push({ offset, partition, value: this.records.getBinary([offset, partition])! });
      if ((total += bytes) >= bytesWanted) break;
    }
    return records;
  }

  private async commit(group: ConsumerGroup, position: number): Promise<void> {
    await this.commits.put(group, position);
    this.positions.set(group, position);
    const { passed } = this;
    const trimmed = this.held.filter(({ offset }) => offset < passed);
    this.held = this.held.slice(trimmed.length);
    // No one waits for the trim: if it is lost, the next commit after a restart trims the same records.
    for (const { offset, partition } of trimmed)
      this.records.remove([offset, partition]).catch(() => undefined);
  }

  /** The first offset that some group has not handled. */
  private get passed(): number {
    return Math.min(...this.positions.values());
  }

  private bytesFrom(position: number): number {
    return this.held.reduce((sum, { offset, bytes }) => (offset >= position ? sum + bytes : sum), 0);
  }

  /** Waits on the consumers, and hurries them. Gives up when an attempt of theirs fails. */
  private async waitFor(condition: () => boolean): Promise<void> {
    if (condition()) return;
    const known = new Set(this.failures.values());
    const failure = () => [...this.failures.values()].find((error) => !known.has(error));
    this.waiters++;
    this.changes.emit('change');
    try {
      await this.until(() => {
        const error = failure();
        if (error) throw error;
        return condition();
      });
    } finally {
      this.waiters--;
    }
  }

  private async until(condition: () => boolean, timeoutMs?: number): Promise<void> {
    let timedOut = false;
    const timer =
      timeoutMs === undefined
        ? undefined
        : setTimeout(() => {
            timedOut = true;
            this.changes.emit('change');
          }, timeoutMs);
    while (!condition() && !timedOut) await once(this.changes, 'change');
    clearTimeout(timer);
  }
}

import { Changes, messageOf, Rounds } from '@fleet-twin/resilience';
import type { EachBatchPayload } from 'kafkajs';
import {
  type Batching,
  type Consumer,
  ConsumerFailing,
  type ConsumerGroup,
  OutOfStep,
  type Subscription,
} from '../event-log';
import type { KafkaConnection } from './connection';
import { Inbox } from './inbox';
import { HEARTBEAT_MS, type Member, Membership } from './membership';
import { noteOf, type Positions } from './progress';
import { resumption } from './resumption';
import type { Topics } from './topics';

const RETRY_MS = 1000;
const IDLE_MS = 1000;
const BUSY_NOTE_MS = 2000;
/** Those who wait for a restoration that takes longer are told of it, and give up. */
const RESTORATION_QUIET_MS = 10_000;
const RESTORING = 'it is restoring its store from the history.';

export type Report = (level: 'log' | 'warn' | 'error', message: string) => void;

interface Surroundings {
  readonly connection: KafkaConnection;
  readonly topics: Topics;
  /** If the group's store keeps its own. */
  readonly positions: Positions | undefined;
  readonly report: Report;
}

/**
 * Feeds one consumer from its share of the partitions. Fetching goes on, up to one delivery ahead, while it
 * works. After a rebalance or any failure, all that was fetched is dropped and it finds its place again.
 */
export class GroupConsumer implements Subscription, Member {
  readonly broken: Promise<Error>;
  private readonly membership: Membership;
  private readonly changes = new Changes();
  private readonly commits = new Rounds(() => this.commitNow());
  private readonly stopping = new AbortController();
  private readonly running: Promise<void>;
  /** Its partitions, each with the offset before which all is stored, once that is known. */
  private share: { readonly partitions: readonly number[]; readonly done: Map<number, number> } | undefined;
  /** Undefined until it has found its place. */
  private inbox: Inbox | undefined;
  private absence = 'it has not joined its group yet.';
  private failure: string | undefined;
  private restoring = false;
  private note: string | undefined;
  private uncommitted = false;

  constructor(
    private readonly group: ConsumerGroup,
    private readonly batching: Batching,
    private readonly consumer: Consumer,
    private readonly around: Surroundings,
  ) {
    this.membership = new Membership(around.connection, around.topics, group, this);
    this.broken = new Promise(
      (resolve) => void this.membership.ended.then((cause) => cause && resolve(cause)),
    );
    this.running = this.run();
  }

  get problem(): string | undefined {
    const cause = !this.share ? this.absence : this.restoring ? RESTORING : this.failure;
    return cause && new ConsumerFailing(this.group, cause).message;
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    this.changes.tell();
    await this.running;
    await this.membership.leave();
  }

  assigned(partitions: readonly number[] | undefined, why?: Error): void {
    const { group, around } = this;
    if (partitions)
      around.report(
        'log',
        `The ${group} consumer has the partitions [${partitions.toSorted((a, b) => a - b).join()}].`,
      );
    if (why && why.message !== this.absence)
      around.report('warn', `The ${group} consumer is out of its group. ${why.message}`);
    this.absence = why?.message ?? (partitions ? 'it is joining its group again.' : this.absence);
    this.share = partitions && { partitions, done: new Map() };
    this.forgetPlace();
  }

  async fetched(payload: EachBatchPayload): Promise<void> {
    const { batch } = payload;
    const { share } = this;
    const mayGoOn = () => this.share !== share || !share || this.inbox?.full === false;
    // kafkajs sends no heartbeat by itself while this waits. One that finds a rebalance throws, which starts it.
    do await payload.heartbeat();
    while (!(await this.changes.until(mayGoOn, HEARTBEAT_MS)));
    if (this.share !== share || !this.inbox || payload.isStale()) return;
    const from = Number((batch as typeof batch & { fetchedOffset: string }).fetchedOffset);
    if (!this.inbox.add(batch.partition, from, Number(batch.lastOffset()) + 1, batch.messages))
      this.inbox = undefined;
    this.changes.tell();
  }

  passed(partition: number, first: number, end: number): void {
    // If it does not follow on, the next fetch will not either, and that is noticed.
    this.inbox?.add(partition, first, end, []);
    this.changes.tell();
  }

  private async run(): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      try {
        if (!this.share) await this.changes.until(() => signal.aborted || this.share !== undefined);
        else if (!this.inbox) await this.findPlace(this.share);
        else await this.deliver(this.inbox, this.share.done);
      } catch (error) {
        this.forgetPlace();
        if (signal.aborted) return;
        if (error instanceof OutOfStep) {
          this.around.report(
            'warn',
            `The ${this.group} store has moved under its consumer, which looks for its place again.`,
          );
          continue;
        }
        this.setFailure(messageOf(error));
        await this.commit(noteOf(this.failure));
        await this.changes.until(() => signal.aborted, RETRY_MS);
      }
    }
  }

  private async findPlace(share: NonNullable<GroupConsumer['share']>): Promise<void> {
    const { topics, positions, report } = this.around;
    const commits = await topics.commits(this.group);
    // These let a failure below be noted.
    for (const partition of share.partitions) {
      const offset = commits[partition]?.offset;
      if (offset !== undefined) share.done.set(partition, offset);
    }
    const store = positions && { positions: await positions(), history: await topics.commits('analytics') };
    const { starts, restore, missed } = resumption(share.partitions, {
      commits,
      store,
      extents: await topics.extents(),
    });
    for (const { partition, from, to } of missed)
      report(
        'error',
        `Kafka deleted the offsets ${from} to ${to - 1} of partition ${partition} before the ${this.group} consumer had read them. Lengthen the topic's retention.`,
      );
    if (restore.length > 0) {
      this.restoring = true;
      const restored = this.consumer.restore!({ spans: restore, signal: this.stopping.signal });
      await this.whileBusy(restored).finally(() => (this.restoring = false));
    }
    if (this.share !== share) return;
    for (const [partition, offset] of starts) {
      share.done.set(partition, offset);
      this.membership.seek(partition, offset);
    }
    this.inbox = new Inbox(this.group, this.batching, starts);
    this.changes.tell();
    await this.commit();
  }

  private async deliver(inbox: Inbox, done: Map<number, number>): Promise<void> {
    const interrupted = () => this.stopping.signal.aborted || this.inbox !== inbox;
    if (!(await this.changes.until(() => interrupted() || inbox.sinceMs !== undefined, IDLE_MS)))
      return this.idle(done);
    if (interrupted()) return;
    await this.changes.until(
      () => interrupted() || inbox.due,
      inbox.sinceMs! + this.batching.lingerMs - performance.now(),
    );
    if (interrupted()) return;
    const delivery = inbox.take();
    this.changes.tell();
    await this.whileBusy(this.consumer.handle(delivery));
    for (const { partition, to } of delivery.spans) done.set(partition, to);
    this.setFailure(undefined);
    await this.commit();
  }

  /** A store that has been wiped must come back even if no record comes to show it. */
  private async idle(done: ReadonlyMap<number, number>): Promise<void> {
    const positions = await this.around.positions?.();
    if (positions && [...done].some(([partition, offset]) => positions[partition] !== offset))
      throw new OutOfStep();
    this.setFailure(undefined);
    if (this.uncommitted) await this.commit();
  }

  private forgetPlace(): void {
    this.inbox = undefined;
    this.changes.tell();
  }

  private setFailure(failure: string | undefined): void {
    if (failure === this.failure) return;
    this.failure = failure;
    if (failure) this.around.report('error', new ConsumerFailing(this.group, failure).message);
    else this.around.report('log', `The ${this.group} consumer works again.`);
  }

  private whileBusy(work: Promise<void>): Promise<void> {
    const quietUntilMs = performance.now() + RESTORATION_QUIET_MS;
    const excuse = () => (this.restoring && performance.now() > quietUntilMs ? RESTORING : undefined);
    const timer = setInterval(() => void this.commit(noteOf(excuse())), BUSY_NOTE_MS);
    return work.finally(() => clearInterval(timer));
  }

  private commit(note?: string): Promise<void> {
    this.note = note;
    return this.commits.join();
  }

  /** A commit that fails costs at most a repeat of what was stored. */
  private async commitNow(): Promise<void> {
    const done = this.share?.done;
    if (!done?.size) return;
    this.uncommitted = await this.membership.commit(done, this.note).then(
      () => false,
      () => true,
    );
  }
}

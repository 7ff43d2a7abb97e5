import { Unavailable } from '@fleet-twin/resilience';
import { setTimeout } from 'node:timers/promises';
import { ConsumerFailing, type ConsumerGroup } from '../event-log';
import type { Commit, Topics } from './topics';

/** By partition, how far a store says it has come. Undefined where it has lost its place, or never had one. */
export type Positions = () => Promise<(number | undefined)[]>;

/** A consumer that is busy or failing commits its old offset again with one of these, to show that it is there. */
export function noteOf(failure?: string): string {
  return `${Date.now()} ${failure?.slice(0, 500) ?? ''}`;
}

function failureIn(note: string): string {
  return note.replace(/^\d* ?/, '');
}

const POLL_MS = { first: 10, max: 250 };
const BUSY_MS_MAX = 60_000;

/** How far the groups have come, wherever their consumers run. */
export class Progress {
  /** `silenceMs` is how long a wait lasts without any sign of a consumer. */
  constructor(
    private readonly topics: Topics,
    private readonly positions: Partial<Record<ConsumerGroup, Positions>>,
    private readonly silenceMs: number,
  ) {}

  /** The commits of a group, or the positions of its store where those are further back. */
  async of(group: ConsumerGroup): Promise<Commit[]> {
    const [commits, positions] = await Promise.all([this.topics.commits(group), this.positions[group]?.()]);
    if (!positions) return commits;
    return commits.map(({ offset, note }, partition) => {
      const position = positions[partition];
      return {
        offset: offset === undefined || position === undefined ? undefined : Math.min(offset, position),
        note,
      };
    });
  }

  /** Waits until the groups have passed an offset in each partition. `hurry` is told once which are behind. */
  async reach(
    groups: readonly ConsumerGroup[],
    ends: ReadonlyMap<number, number>,
    hurry: (partitions: number[]) => Promise<unknown>,
  ): Promise<void> {
    const waits = groups.map((group) => new Wait(group, ends, this.silenceMs));
    for (let pauseMs = 0; ; pauseMs = Math.min(pauseMs + POLL_MS.first, POLL_MS.max)) {
      const behind = await Promise.all(
        waits.map(async (wait) => (wait.done ? [] : wait.see(await this.of(wait.group)))),
      );
      if (waits.every(({ done }) => done)) return;
      await (pauseMs === 0 ? hurry([...new Set(behind.flat())]) : setTimeout(pauseMs));
    }
  }
}

class Wait {
  done = false;
  /** By partition: what was last seen of it, and when its offset, and anything at all, last changed. */
  private readonly seen = new Map<number, Commit & { readonly movedMs: number; readonly heardMs: number }>();

  constructor(
    readonly group: ConsumerGroup,
    private readonly ends: ReadonlyMap<number, number>,
    private readonly silenceMs: number,
  ) {}

  /** Returns the partitions that are behind. Throws once there is no hope for one. */
  see(commits: readonly Commit[]): number[] {
    const behind = [...this.ends].flatMap(([partition, end]) =>
      (commits[partition]?.offset ?? -1) < end ? partition : [],
    );
    for (const partition of behind) this.judge(partition, commits[partition]!);
    this.done = behind.length === 0;
    return behind;
  }

  /** A failure that was noted before the wait began may be over. */
  private judge(partition: number, { offset, note }: Commit): void {
    const last = this.seen.get(partition);
    if (last && last.note !== note && failureIn(note)) throw new ConsumerFailing(this.group, failureIn(note));
    const nowMs = performance.now();
    const movedMs = last && last.offset === offset ? last.movedMs : nowMs;
    const heardMs = last?.note === note ? Math.max(last.heardMs, movedMs) : nowMs;
    this.seen.set(partition, { offset, note, movedMs, heardMs });
    const service = `The ${this.group === 'intake' ? 'gateway' : this.group} service`;
    if (nowMs - heardMs > this.silenceMs)
      throw new Unavailable(
        `${service} has taken no events from Kafka for ${this.silenceMs / 1000} s. They wait there. Check that it is running.`,
      );
    if (nowMs - movedMs > BUSY_MS_MAX)
      throw new Unavailable(
        `${service} has been busy with one delivery for ${BUSY_MS_MAX / 1000} s. Later events wait in Kafka.`,
      );
  }
}

import { MILLISECOND_US, sameKey } from '@fleet-twin/events';
import type { FetchedItem, LiveFetch, LiveSimulation } from '@fleet-twin/simulation';
import type { Fetched, Turn } from '../protocol';

/** Past this, a request is lost on its way, as it would be at any service that is overrun. */
const UNDER_WAY_MAX = 100_000;
/** With the longest values, a reply still fits the backlog that a socket allows. */
const KEYS_AT_ONCE_MAX = 500;
const GATHERED_MAX = 2000;
/** How much faster than the wall clock a device's wait may pass while the run catches up. */
const LEEWAY_US = 100 * MILLISECOND_US;

interface Waiting {
  readonly fetch: LiveFetch;
  readonly answer: (items: readonly FetchedItem[]) => void;
  /** By the run's clock. */
  readonly sentUs: number;
}

/** The fetches of a live run on their way to the config service and back. */
export class Fetches {
  private readonly gathered: Waiting[] = [];
  /** Oldest first, each with the wall time at which it left this thread. */
  private readonly asked = new Map<number, { readonly groups: Waiting[][]; readonly leftUs: number }>();
  private underWay = 0;
  private lastId = 0;

  /** Whether enough have gathered to send them now. */
  get full(): boolean {
    return this.gathered.length >= GATHERED_MAX;
  }

  add(waiting: Waiting): void {
    if (this.underWay === UNDER_WAY_MAX) return;
    this.underWay++;
    this.gathered.push(waiting);
  }

  /** As many of those that have gathered as make one request. */
  take(wallUs: number): Turn['asked'] {
    if (this.gathered.length === 0) return undefined;
    let keys = 0;
    const tooMany = this.gathered.findIndex(({ fetch }) => (keys += fetch.keys.length) > KEYS_AT_ONCE_MAX);
    const groups = byKeys(this.gathered.splice(0, tooMany < 0 ? Infinity : tooMany));
    this.asked.set(++this.lastId, { groups, leftUs: wallUs });
    const fetches = groups.map((group) => ({
      devices: group.map(({ fetch }) => fetch.device),
      keys: group[0]!.fetch.keys,
    }));
    return { id: this.lastId, fetches };
  }

  /** Each device waits as long as the service really took, even in a run that is behind. */
  answer({ fetched, items }: Fetched<FetchedItem>, wallUs: number, simulation: LiveSimulation): void {
    const { groups, leftUs } = this.asked.get(fetched)!;
    this.asked.delete(fetched);
    groups.forEach((group, index) => {
      this.underWay -= group.length;
      const served = items?.[index];
      if (!served) return;
      group.forEach(({ answer, sentUs }, device) =>
        simulation.at(sentUs + wallUs - leftUs, () => answer(served[device] ?? served[0]!)),
      );
    });
  }

  /** The time that the run must not pass yet. In a rush to catch up, devices would else time out for nothing. */
  limitUs(wallUs: number): number {
    const [oldest] = this.asked.values();
    const sentUs = (oldest?.groups[0] ?? this.gathered)[0]?.sentUs ?? Infinity;
    return sentUs + (oldest ? wallUs - oldest.leftUs : 0) + LEEWAY_US;
  }
}

/** Only neighbours are grouped, which keeps their order and costs one comparison each. */
function byKeys(all: readonly Waiting[]): Waiting[][] {
  const groups: Waiting[][] = [];
  for (const waiting of all) {
    const { keys } = waiting.fetch;
    const last = groups.at(-1)?.[0]!.fetch.keys;
    if (last?.length === keys.length && keys.every((key, index) => sameKey(key, last[index]!)))
      groups.at(-1)!.push(waiting);
    else groups.push([waiting]);
  }
  return groups;
}

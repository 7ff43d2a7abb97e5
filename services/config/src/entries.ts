import { configChange, MILLISECOND_US } from '@fleet-twin/events';
import { ConfigStore, type Range, type StoredRecord } from '@fleet-twin/state-store';
import { Inject, Injectable } from '@nestjs/common';
import { Announcer } from './announcer';
import {
  addressOf,
  type Entry,
  entryIn,
  type EntryPlace,
  type EntryShelf,
  holdersFor,
  shelfOf,
} from './records';
import { SecretKeys } from './secret-keys';

export interface Found {
  readonly entry: Entry;
  /** Whose entry it is. For a device that may be every device. */
  readonly place: EntryPlace;
}

export interface Edit {
  /** Undefined deletes the key. */
  readonly value: string | undefined;
  readonly byScenario?: boolean;
  /** Whether to go ahead, given what the place has now. */
  readonly onlyIf?: (held: Found | undefined) => boolean;
}

/** The versioned keys of all accounts. */
@Injectable()
export class Entries {
  constructor(
    @Inject(ConfigStore) private readonly store: ConfigStore,
    @Inject(SecretKeys) private readonly keys: SecretKeys,
    @Inject(Announcer) private readonly announcer: Announcer,
  ) {}

  /** What each place has or, if its key was deleted, had. */
  async find(places: readonly EntryPlace[]): Promise<(Found | undefined)[]> {
    return (await this.look(places)).map(({ found }) => found);
  }

  /** The keys that have a value. */
  async list(shelf: EntryShelf, { from, backwards, limit }: Range): Promise<Found[]> {
    const listed: Found[] = [];
    const holders = holdersFor(shelf.holder);
    const inOrder = (a: StoredRecord, b: StoredRecord) =>
      Buffer.compare(Buffer.from(a.key), Buffer.from(b.key)) * (backwards ? -1 : 1);
    for (let edge = from; listed.length < limit;) {
      const scans = holders.map((holder) =>
        this.store.scan(shelfOf({ ...shelf, holder }), { from: edge, backwards, limit }),
      );
      // Only as many keys as one scan returns are sure to have none missing between them.
      const keys = [
        ...new Set(
          (await Promise.all(scans))
            .flat()
            .sort(inOrder)
            .map(({ key }) => key),
        ),
      ].slice(0, limit);
      for (const found of await this.find(keys.map((key) => ({ ...shelf, key }))))
        if (found?.entry.value !== undefined) listed.push(found);
      if (keys.length < limit) break;
      edge = keys.at(-1);
    }
    return listed.slice(0, limit);
  }

  /** Returns the new entry once it is durable, or undefined if `onlyIf` said no. */
  async edit(place: EntryPlace, { value, byScenario, onlyIf }: Edit): Promise<Entry | undefined> {
    const { accountId, store, holder, key } = place;
    const scope = holder === undefined ? 'ACCOUNT' : 'DEVICE';
    const commit = async (stored: string | undefined) => {
      for (;;) {
        const { found, revision } = (await this.look([place]))[0]!;
        if (onlyIf && !onlyIf(found)) return undefined;
        const stamp = { version: (found?.entry.version ?? 0) + 1, atUs: Date.now() * MILLISECOND_US };
        const entry: Entry = { ...stamp, value: stored, byScenario };
        const change = configChange({ scope, store, device: holder || undefined, key }, { ...stamp, value });
        const write = { ...addressOf(place), expected: revision, value: JSON.stringify(entry) };
        if (!(await this.store.commit([write, this.announcer.note(accountId, change)]))) continue;
        void this.announcer.announce();
        return entry;
      }
    };
    return store === 'SECRET' && value !== undefined ? this.keys.sealed(place, value, commit) : commit(value);
  }

  /** One read for all the places. The revision is that of the place's own record. */
  private async look(
    places: readonly EntryPlace[],
  ): Promise<{ found: Found | undefined; revision: number }[]> {
    const candidates = places.map((place) =>
      holdersFor(place.holder).map((holder) => ({ ...place, holder })),
    );
    const records = await this.store.read(candidates.flat().map(addressOf));
    let next = 0;
    return candidates.map((tried) => {
      const held = records.slice(next, (next += tried.length));
      const index = held.findIndex((record) => record !== undefined);
      return {
        found: index < 0 ? undefined : { entry: entryIn(held[index]!), place: tried[index]! },
        revision: held[0]?.revision ?? 0,
      };
    });
  }
}

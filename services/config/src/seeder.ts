import { quote } from '@fleet-twin/events';
import type { ConfigEntry } from '@fleet-twin/microvisor';
import { ConfigStore } from '@fleet-twin/state-store';
import { Inject, Injectable } from '@nestjs/common';
import { Entries, type Found } from './entries';
import { type Entry, entryIn, type EntryPlace, entryPlaceOf, EVERY_DEVICE, idOf } from './records';
import { SecretKeys } from './secret-keys';

/** Writes that are made together share a commit of the store. */
const WRITES_AT_ONCE = 500;
const KEYS_NAMED_MAX = 5;

/** Without a value, the key is to go. */
interface Wish {
  readonly place: EntryPlace;
  readonly value: string | undefined;
}

/** Puts a live scenario's configs in the place of those of the one before. What was set through the API stays. */
@Injectable()
export class Seeder {
  constructor(
    @Inject(ConfigStore) private readonly store: ConfigStore,
    @Inject(Entries) private readonly entries: Entries,
    @Inject(SecretKeys) private readonly keys: SecretKeys,
  ) {}

  /** Returns warnings. */
  async seed(accountId: number, given: readonly ConfigEntry[]): Promise<string[]> {
    await this.keys.check();
    const wishes = await this.wishes(accountId, given);
    const kept = new Set<string>();
    const grant = async (wish: Wish) => {
      let verdict: ReturnType<Seeder['judge']> | undefined;
      const onlyIf = (held: Found | undefined) => (verdict = this.judge(wish, held)) === 'write';
      await this.entries.edit(wish.place, { value: wish.value, byScenario: true, onlyIf });
      if (verdict === 'kept') kept.add(wish.place.key);
    };
    // A device's own entry comes after that of every device, so that its version is the higher.
    for (const own of [false, true]) {
      const round = wishes.filter(({ place }) => Boolean(place.holder) === own);
      while (round.length > 0) await Promise.all(round.splice(0, WRITES_AT_ONCE).map(grant));
    }
    if (kept.size === 0) return [];
    const names =
      [...kept].slice(0, KEYS_NAMED_MAX).map(quote).join(', ') + (kept.size > KEYS_NAMED_MAX ? ', …' : '');
    return [
      `what was set through the API is kept in the place of the scenario's ${names}. Delete a key to let the scenario set it.`,
    ];
  }

  private async wishes(accountId: number, given: readonly ConfigEntry[]): Promise<Wish[]> {
    const wishes = new Map<string, Wish>();
    for (const { scope, store, key, value, device = EVERY_DEVICE } of given) {
      const place = { accountId, store, key, holder: scope === 'DEVICE' ? device : undefined };
      wishes.set(idOf(place), { place, value });
    }
    for await (const records of this.store.records(accountId)) {
      for (const record of records) {
        const place = entryPlaceOf(record);
        if (!place || wishes.has(idOf(place)) || isFromApi(entryIn(record))) continue;
        // A device's own entry hides that of every device for good, and so has to follow it.
        const shared = place.holder ? wishes.get(idOf({ ...place, holder: EVERY_DEVICE })) : undefined;
        wishes.set(idOf(place), { place, value: shared?.value });
      }
    }
    return [...wishes.values()];
  }

  private judge({ place, value }: Wish, held: Found | undefined): 'write' | 'same' | 'kept' {
    const entry = held?.place.holder === place.holder ? held?.entry : undefined;
    const isSecret = place.store === 'SECRET';
    // Were a secret compared, the warning would tell whether a guess at it is right.
    if (entry && isFromApi(entry)) return !isSecret && entry.value === value ? 'same' : 'kept';
    const stored = isSecret && entry?.value !== undefined ? this.keys.open(place, entry.value) : entry?.value;
    return stored === value ? 'same' : 'write';
  }
}

function isFromApi({ value, byScenario }: Entry): boolean {
  return value !== undefined && !byScenario;
}

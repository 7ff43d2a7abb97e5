import type { ConfigStoreName } from '@fleet-twin/events';
import type { SecretPlace } from '@fleet-twin/service-kit';
import type { Address, Shelf, StoredRecord } from '@fleet-twin/state-store';

// What the service keeps in its store. Each value is JSON.
//
//   Shelf            Key          Value
//   CONFIG, SECRET   the key      an Entry of the account
//   CONFIG/, …       the key      an Entry that every device has, unless it has one of its own
//   CONFIG/pump-7    the key      an Entry of one device
//   devices          a device     its DeviceRecord
//   names            a new name   the device
//   outbox           any          changes that are not on the log yet. This shelf belongs to account 0

export const EVERY_DEVICE = '';

export interface EntryShelf {
  readonly accountId: number;
  readonly store: ConfigStoreName;
  readonly holder: SecretPlace['holder'];
}

export interface EntryPlace extends EntryShelf, SecretPlace {}

export interface Entry {
  readonly version: number;
  readonly atUs: number;
  /** Sealed, if it is a secret. A deleted key stays without one, so that its versions go on. */
  readonly value?: string | undefined;
  /** A later scenario may change it. */
  readonly byScenario?: boolean | undefined;
}

export function shelfOf({ accountId, store, holder }: EntryShelf): Shelf {
  return { accountId, shelf: holder === undefined ? store : `${store}/${holder}` };
}

export function addressOf(place: EntryPlace): Address {
  return { ...shelfOf(place), key: place.key };
}

/** Equal for equal places of one account. */
export function idOf({ store, holder, key }: EntryPlace): string {
  return JSON.stringify([store, holder ?? null, key]);
}

/** Where a key is looked for, first place first. */
export function holdersFor(device: string | undefined): EntryShelf['holder'][] {
  return device ? [device, EVERY_DEVICE] : [device];
}

export function entryIn({ value }: StoredRecord): Entry {
  return JSON.parse(value) as Entry;
}

/** Undefined unless the record is an entry. */
export function entryPlaceOf({ accountId, shelf, key }: Address): EntryPlace | undefined {
  const [, store, holder] = /^(SECRET|CONFIG)(?:\/(.*))?$/s.exec(shelf) ?? [];
  return store === undefined ? undefined : { accountId, store: store as ConfigStoreName, holder, key };
}

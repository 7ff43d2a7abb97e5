import { Keyring, type RotationReport, type SecretPlace, ServiceError } from '@fleet-twin/service-kit';
import { ConfigStore, type StoredRecord } from '@fleet-twin/state-store';
import { Inject, Injectable } from '@nestjs/common';
import { type Entry, entryIn, type EntryPlace, entryPlaceOf } from './records';

interface StoredSecret {
  readonly record: StoredRecord;
  readonly place: EntryPlace;
  readonly entry: Entry;
  readonly sealed: string;
}

/** Keeps all stored secrets under keys that the keyring has. */
@Injectable()
export class SecretKeys {
  private checked: Promise<void> | undefined;
  private readonly writes = new Set<Promise<unknown>>();

  constructor(
    @Inject(ConfigStore) private readonly store: ConfigStore,
    @Inject(Keyring) private readonly keyring: Keyring,
  ) {}

  /** Throws a WrongKey. Once it has passed, it costs nothing. */
  check(): Promise<void> {
    const check = async () => {
      for await (const secrets of this.secrets())
        for (const { sealed } of secrets) this.keyring.check(sealed);
    };
    return (this.checked ??= check().catch((error: unknown) => {
      this.checked = undefined;
      throw error;
    }));
  }

  checkSetting(keyId: string): void {
    if (keyId === this.keyring.settingId) return;
    throw new ServiceError(
      'conflict',
      'The server was not started with that FLEET_TWIN_SECRET_KEY. Stop it and run this again, or unset the variable to rotate its own key.',
    );
  }

  /** Seals a value for `write` to store. With a wrong key it refuses, or the store would hold secrets of two. */
  async sealed<T>(place: SecretPlace, value: string, write: (sealed: string) => Promise<T>): Promise<T> {
    await this.check();
    const written = write(this.keyring.seal(place, value));
    this.writes.add(written);
    return written.finally(() => this.writes.delete(written));
  }

  open(place: SecretPlace, sealed: string): string {
    return this.keyring.open(place, sealed);
  }

  /** The secrets that no key opens, even that of a file which the setting has replaced, and why not. */
  async unreadable(): Promise<{ place: EntryPlace; error: unknown }[]> {
    this.keyring.includeFile();
    const found = [];
    for await (const secrets of this.secrets()) {
      for (const { place, sealed } of secrets) {
        try {
          this.keyring.open(place, sealed);
        } catch (error) {
          found.push({ place, error });
        }
      }
    }
    return found;
  }

  /** Values and versions stay as they are, so no device sees a change. */
  async rotate(): Promise<Omit<RotationReport, 'deleted'>> {
    const { keyring, store } = this;
    let resealed = 0;
    const reseal = async ({ record, place, entry, sealed }: StoredSecret) => {
      if (keyring.isCurrent(sealed)) return;
      const value = JSON.stringify({ ...entry, value: keyring.seal(place, keyring.open(place, sealed)) });
      // A write that got in first has used the new key.
      if (await store.commit([{ ...record, expected: record.revision, value }])) resealed++;
    };
    const key = await keyring.rotate(async () => {
      // These were sealed with the old key, and must not land behind the scan.
      await Promise.allSettled(this.writes);
      for await (const secrets of this.secrets()) await Promise.all(secrets.map(reseal));
    });
    return { ...key, secrets: resealed };
  }

  private async *secrets(): AsyncIterable<StoredSecret[]> {
    for await (const records of this.store.records()) {
      yield records.flatMap((record) => {
        const place = entryPlaceOf(record);
        const entry = place?.store === 'SECRET' ? entryIn(record) : undefined;
        return entry?.value === undefined ? [] : { record, place: place!, entry, sealed: entry.value };
      });
    }
  }
}

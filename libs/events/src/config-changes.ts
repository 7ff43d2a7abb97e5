import { ByteReader, ByteWriter } from './bytes';
import { InputError } from './input-error';
import type { ConfigScope, ConfigStoreName } from './names';
import type { PartitionBatch } from './partition';

// A change to a config or a secret is an event of the cloud, not of a device, so it has a record of its own:
//
//   record  0x00 'F' 'C'  version  ledgerId  the changes as JSON
//
// A ledger is an account or, for the changes that a scenario makes in virtual time, the run's fleet.

const MAGIC = Uint8Array.of(0x00, 0x46, 0x43);
const VERSION = 1;
/** With the longest values, a record stays under Kafka's default limit of 1 MiB. */
const CHANGES_PER_RECORD = 32;

export interface ConfigChange {
  readonly type: 'config.set' | 'config.deleted';
  readonly atUs: number;
  readonly scope: ConfigScope;
  readonly store: ConfigStoreName;
  /** With DEVICE scope. Without it, every device has the key. */
  readonly device?: string | undefined;
  readonly key: string;
  readonly version: number;
  /** A config's new value. */
  readonly value?: string | undefined;
}

/** The event of a key getting a value, or losing it. This is the one place that leaves a secret's value out. */
export function configChange(
  { scope, store, device, key }: Pick<ConfigChange, 'scope' | 'store' | 'device' | 'key'>,
  { version, atUs, value }: Pick<ConfigChange, 'version' | 'atUs' | 'value'>,
): ConfigChange {
  const type = value === undefined ? 'config.deleted' : 'config.set';
  return { type, atUs, scope, store, device, key, version, value: store === 'CONFIG' ? value : undefined };
}

export function holderInWords({ scope, device }: Pick<ConfigChange, 'scope' | 'device'>): string {
  return scope === 'ACCOUNT' ? 'the account' : (device ?? 'every device');
}

export interface LedgerChanges {
  readonly ledgerId: number;
  readonly changes: readonly ConfigChange[];
}

export function packChanges({ ledgerId, changes }: LedgerChanges, partitions: number): PartitionBatch[] {
  const records: PartitionBatch[] = [];
  for (let first = 0; first < changes.length; first += CHANGES_PER_RECORD) {
    const record = new ByteWriter();
    record.raw(MAGIC);
    record.varint(VERSION);
    record.varint(ledgerId);
    record.text(JSON.stringify(changes.slice(first, first + CHANGES_PER_RECORD)));
    records.push({ partition: ledgerId % partitions, value: record.view() });
  }
  return records;
}

/** Whether a record of the log is one of these, and not a batch of device events. */
export function holdsChanges(record: Uint8Array): boolean {
  return MAGIC.every((byte, index) => record[index] === byte);
}

export function unpackChanges(record: Uint8Array): LedgerChanges {
  const reader = new ByteReader(record.subarray(MAGIC.length));
  const version = reader.varint();
  if (version !== VERSION) {
    throw new InputError(
      `the config changes have format version ${version}, and this fleet-twin reads ${VERSION}. Upgrade it.`,
    );
  }
  return { ledgerId: reader.varint(), changes: JSON.parse(reader.text()) as ConfigChange[] };
}

type KeyName = Pick<ConfigChange, 'scope' | 'store' | 'key'>;

export function sameKey(a: KeyName, b: KeyName): boolean {
  return a.key === b.key && a.scope === b.scope && a.store === b.store;
}

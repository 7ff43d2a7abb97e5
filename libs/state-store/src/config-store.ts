/** A run of records that are listed together, in order of the UTF-8 bytes of their keys. */
export interface Shelf {
  /** Below 2^48. */
  readonly accountId: number;
  readonly shelf: string;
}

export interface Address extends Shelf {
  /** Not empty. */
  readonly key: string;
}

export interface StoredRecord extends Address {
  /** Rises with each write, from 1. */
  readonly revision: number;
  /** The store does not look into it. */
  readonly value: string;
}

export interface RecordWrite extends Address {
  /** The revision that was read, or 0 for no record. Without it the write has no condition. */
  readonly expected?: number;
  /** Undefined removes the record. */
  readonly value: string | undefined;
}

export interface Range {
  /** The key to go on from, which is not included. */
  readonly from?: string | undefined;
  readonly backwards?: boolean;
  readonly limit: number;
}

/** Where the config service keeps its records. */
export abstract class ConfigStore {
  /** In the order asked for. */
  abstract read(addresses: readonly Address[]): Promise<(StoredRecord | undefined)[]>;

  abstract scan(shelf: Shelf, range: Range): Promise<StoredRecord[]>;

  /** Every record, or those of one account, some at a time. Records may be written meanwhile. */
  abstract records(accountId?: number): AsyncIterable<StoredRecord[]>;

  /** Makes all of the writes, durably. Returns false, having made none, if a revision is not the one expected. */
  abstract commit(writes: readonly RecordWrite[]): Promise<boolean>;

  abstract close(): Promise<void>;
}

/** A write as it is kept outside a store that can be wiped. */
export interface ArchivedRecord extends StoredRecord {
  /** Rises with each write to the whole store. A record that was removed has the revision 0. */
  readonly stamp: number;
}

/** Keeps the latest write to each address. */
export interface ConfigArchive {
  /** All of them or none, durably. */
  save(records: readonly ArchivedRecord[]): Promise<void>;
  /** In order of stamp. */
  after(stamp: number, limit: number): Promise<ArchivedRecord[]>;
}

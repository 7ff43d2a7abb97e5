import { open, type RootDatabase } from 'lmdb';
import { setImmediate } from 'node:timers/promises';
import {
  type Address,
  ConfigStore,
  type Range,
  type RecordWrite,
  type Shelf,
  type StoredRecord,
} from './config-store';

// A key is the account's id, the length of the shelf's name, that name, and the record's own key.

const ACCOUNT_BYTES = 6;
const HEAD_BYTES = ACCOUNT_BYTES + 2;
const PAGE_LENGTH = 1000;
/** No UTF-8 text has this byte, and no shelf's length starts with it. */
const PAST_ALL = Buffer.of(0xff);

type Held = [revision: number, value: string];

function keyOf({ accountId, shelf, key }: Address): Buffer {
  const head = Buffer.allocUnsafe(HEAD_BYTES);
  head.writeUIntBE(accountId, 0, ACCOUNT_BYTES);
  head.writeUInt16BE(Buffer.byteLength(shelf), ACCOUNT_BYTES);
  return Buffer.concat([head, Buffer.from(shelf + key)]);
}

function recordOf({ key, value: [revision, value] }: { key: Buffer; value: Held }): StoredRecord {
  const shelfEnd = HEAD_BYTES + key.readUInt16BE(ACCOUNT_BYTES);
  return {
    accountId: key.readUIntBE(0, ACCOUNT_BYTES),
    shelf: key.toString('utf8', HEAD_BYTES, shelfEnd),
    key: key.toString('utf8', shelfEnd),
    revision,
    value,
  };
}

export class LmdbConfigStore extends ConfigStore {
  private readonly root: RootDatabase<Held, Buffer>;

  constructor(directory: string) {
    super();
    this.root = open({ path: directory, noSubdir: false, overlappingSync: false, keyEncoding: 'binary' });
  }

  read(addresses: readonly Address[]): Promise<(StoredRecord | undefined)[]> {
    return Promise.resolve(
      addresses.map((address) => {
        const held = this.root.get(keyOf(address));
        return held && { ...address, revision: held[0], value: held[1] };
      }),
    );
  }

  scan(shelf: Shelf, { from, backwards = false, limit }: Range): Promise<StoredRecord[]> {
    const first = keyOf({ ...shelf, key: '' });
    const last = Buffer.concat([first, PAST_ALL]);
    const [edge, end] = backwards ? [last, first] : [first, last];
    const start = from === undefined ? edge : keyOf({ ...shelf, key: from });
    const found = this.root.getRange({ start, end, exclusiveStart: true, reverse: backwards, limit });
    return Promise.resolve(Array.from(found, recordOf));
  }

  async *records(accountId?: number): AsyncIterable<StoredRecord[]> {
    let start = keyOf({ accountId: accountId ?? 0, shelf: '', key: '' });
    const end =
      accountId === undefined ? undefined : Buffer.concat([start.subarray(0, ACCOUNT_BYTES), PAST_ALL]);
    for (; ; await setImmediate()) {
      const records = Array.from(
        this.root.getRange({ start, end, exclusiveStart: true, limit: PAGE_LENGTH }),
        recordOf,
      );
      if (records.length === 0) return;
      start = keyOf(records.at(-1)!);
      yield records;
    }
  }

  commit(writes: readonly RecordWrite[]): Promise<boolean> {
    const keys = writes.map(keyOf);
    // Unlike a plain one, a child transaction is undone if a write throws.
    return this.root.childTransaction(() => {
      const revisions = keys.map((key) => this.root.get(key)?.[0] ?? 0);
      if (writes.some(({ expected }, index) => expected !== undefined && expected !== revisions[index]))
        return false;
      writes.forEach(({ value }, index) => {
        if (value === undefined) this.root.removeSync(keys[index]!);
        else this.root.putSync(keys[index]!, [revisions[index]! + 1, value]);
      });
      return true;
    });
  }

  close(): Promise<void> {
    return this.root.close();
  }
}

import type { Address, Shelf } from './config-store';

// A key is the account's id, the length of the shelf's name, that name, and the record's own key.

const ACCOUNT_BYTES = 6;
const HEAD_BYTES = ACCOUNT_BYTES + 2;
/** No UTF-8 text has this byte, and no shelf's length starts with it. */
const PAST_ALL = Buffer.of(0xff);

export function keyOf({ accountId, shelf, key }: Address): Buffer {
  const head = Buffer.allocUnsafe(HEAD_BYTES);
  head.writeUIntBE(accountId, 0, ACCOUNT_BYTES);
  head.writeUInt16BE(Buffer.byteLength(shelf), ACCOUNT_BYTES);
  return Buffer.concat([head, Buffer.from(shelf + key)]);
}

export function addressIn(key: Buffer): Address {
  const shelfEnd = HEAD_BYTES + key.readUInt16BE(ACCOUNT_BYTES);
  return {
    accountId: key.readUIntBE(0, ACCOUNT_BYTES),
    shelf: key.toString('utf8', HEAD_BYTES, shelfEnd),
    key: key.toString('utf8', shelfEnd),
  };
}

/** The keys of a shelf lie strictly between these. */
export function shelfBounds(shelf: Shelf): [Buffer, Buffer] {
  const first = keyOf({ ...shelf, key: '' });
  return [first, Buffer.concat([first, PAST_ALL])];
}

/** As `shelfBounds`, for one account or for all. */
export function accountBounds(accountId: number | undefined): [Buffer, Buffer] {
  const first = keyOf({ accountId: accountId ?? 0, shelf: '', key: '' });
  const last =
    accountId === undefined ? Buffer.alloc(ACCOUNT_BYTES, PAST_ALL) : first.subarray(0, ACCOUNT_BYTES);
  return [first, Buffer.concat([last, PAST_ALL])];
}

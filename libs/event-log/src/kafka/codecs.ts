import { asBuffer } from '@fleet-twin/events';
import { Decompress } from 'fzstd';
import { CompressionCodecs, CompressionTypes } from 'kafkajs';
import { decompress as unpackLz4, decompressBound } from 'lz4js';
import { gunzipSync } from 'node:zlib';
import { uncompress as unpackSnappy } from 'snappyjs';

/** Of one compressed batch of records, unpacked. */
const UNPACKED_BYTES_MAX = 32 * 1024 * 1024;

/** Java's client writes this, two version numbers, and then blocks that each start with their length. */
const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\x00', 'latin1');
const XERIAL_HEADER_BYTES = 16;
/** The decoder unpacks all that it is handed, and a byte can stand for 32 KiB. */
const ZSTD_STEP_BYTES = 1024;

function checkSize(bytes: number): void {
  if (bytes > UNPACKED_BYTES_MAX) throw new RangeError('it unpacks to more than the limit of 32 MiB');
}

function gzip(packed: Buffer): Uint8Array {
  try {
    return gunzipSync(packed, { maxOutputLength: UNPACKED_BYTES_MAX });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') checkSize(Infinity);
    throw error;
  }
}

function snappy(packed: Buffer): Uint8Array {
  if (!packed.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC))
    return unpackSnappy(packed, UNPACKED_BYTES_MAX);
  const blocks: Uint8Array[] = [];
  for (let at = XERIAL_HEADER_BYTES, bytes = 0; at < packed.length;) {
    const end = at + 4 + packed.readUInt32BE(at);
    blocks.push(unpackSnappy(packed.subarray(at + 4, end), UNPACKED_BYTES_MAX));
    checkSize((bytes += blocks.at(-1)!.length));
    at = end;
  }
  return Buffer.concat(blocks);
}

function lz4(packed: Buffer): Uint8Array {
  checkSize(decompressBound(packed));
  return unpackLz4(packed);
}

function zstd(packed: Buffer): Uint8Array {
  const blocks: Uint8Array[] = [];
  let bytes = 0;
  const stream = new Decompress((block) => {
    checkSize((bytes += block.length));
    blocks.push(block);
  });
  for (let at = 0; at < packed.length; at += ZSTD_STEP_BYTES)
    stream.push(packed.subarray(at, at + ZSTD_STEP_BYTES), at + ZSTD_STEP_BYTES >= packed.length);
  return Buffer.concat(blocks);
}

/** Lets kafkajs read what any producer compresses. Packed batches gain too little for us to compress them. */
export function registerCodecs(): void {
  const { GZIP, Snappy, LZ4, ZSTD } = CompressionTypes;
  for (const [type, unpack] of [
    [GZIP, gzip],
    [Snappy, snappy],
    [LZ4, lz4],
    [ZSTD, zstd],
  ] as const) {
    const decompress = (packed: Buffer) => asBuffer(unpack(packed));
    const own = CompressionCodecs[type] as () => object;
    const codec = { ...(type === GZIP && own()), decompress };
    CompressionCodecs[type] = () => codec;
  }
}

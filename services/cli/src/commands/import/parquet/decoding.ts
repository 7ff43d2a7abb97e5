import { formatTime, isTime } from '@fleet-twin/events';
import type { Compressors, ParquetParsers } from 'hyparquet';
import { isUtf8 } from 'node:buffer';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';

/** hyparquet has Snappy of its own. */
export async function loadCompressors(): Promise<Compressors> {
  const [zstd, { default: lz4 }] = await Promise.all([import('fzstd'), import('lz4js')]);
  const lz4Block = (packed: Uint8Array, length: number) => {
    const bytes = new Uint8Array(length);
    return bytes.subarray(0, lz4.decompressBlock(packed, bytes, 0, packed.length, 0));
  };
  return {
    GZIP: (packed, length) => gunzipSync(packed, { maxOutputLength: length + 1 }),
    BROTLI: (packed, length) => brotliDecompressSync(packed, { maxOutputLength: length + 1 }),
    ZSTD: (packed, length) => zstd.decompress(packed, new Uint8Array(length)),
    LZ4_RAW: lz4Block,
  };
}

/** Binary ids become hexadecimal, as replacing their bytes could make two of them one. */
export function textOf(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString(isUtf8(bytes) ? 'utf8' : 'hex');
}

function timeOf(unitsPerSecond: bigint) {
  return (units: bigint | null | undefined) => {
    if (units === null || units === undefined) return null;
    const timeUs = Number((units * 1_000_000n) / unitsPerSecond);
    return isTime(timeUs) ? formatTime(timeUs) : new Date(timeUs / 1000).toJSON();
  };
}

/** The defaults would cut times to milliseconds, and drop a byte-order mark that starts an id. */
export const PARSERS: Partial<ParquetParsers> = {
  timestampFromMilliseconds: timeOf(1000n),
  timestampFromMicroseconds: timeOf(1_000_000n),
  timestampFromNanoseconds: timeOf(1_000_000_000n),
  dateFromDays: (days) => timeOf(1n)(BigInt(days) * 86_400n)?.slice(0, 10),
  stringFromBytes: (bytes) => bytes && textOf(bytes),
};

import { open } from 'node:fs/promises';
import type { LogFile } from '../log-files';
import { unnamedFile } from '../../unnamed-file';
import { jsonLinesOf } from './json-lines';

/** The magic, and the byte with which a page's header or the footer starts. */
const SIGNATURE = Buffer.from('PAR1\x15', 'latin1');

/** A log's bytes as they are, or as JSON Lines if they are Parquet. */
export async function* unlessParquet(
  log: LogFile,
  chunks: AsyncGenerator<Uint8Array, void>,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array, void> {
  try {
    const start = await startOf(chunks);
    if (!start.subarray(0, SIGNATURE.length).equals(SIGNATURE)) {
      yield start;
      return yield* chunks;
    }
    log.parquet = true;
    const file = await (log.rewinds ? open(log.name) : unnamedFile());
    try {
      // The footer says where everything is, so a pipe has to be read to its end first.
      if (!log.rewinds) {
        await file.writeFile(start);
        for await (const chunk of chunks) await file.writeFile(chunk);
      }
      for await (const { bytes, share } of jsonLinesOf(log.name, file)) {
        signal.throwIfAborted();
        log.bytesRead = share * log.bytes;
        yield bytes;
      }
    } finally {
      await file.close();
    }
  } finally {
    await chunks.return();
  }
}

async function startOf(chunks: AsyncIterator<Uint8Array>): Promise<Buffer> {
  let start = Buffer.alloc(0);
  while (start.length < SIGNATURE.length) {
    const next = await chunks.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  return start;
}

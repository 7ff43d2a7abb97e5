import { refuseCompressed } from '@fleet-twin/importers';
import { accessSync, closeSync, constants, createReadStream, openSync, readSync, statSync } from 'node:fs';
import { addAbortSignal, type Readable } from 'node:stream';
import { fileError } from '../failure';

export const STANDARD_INPUT = '-';
const CHUNK_BYTES = 256 * 1024;

/** The size of a file that can be read, or 0 if it is a stream. */
export function checkLogFile(file: string): number {
  if (file === STANDARD_INPUT) return 0;
  try {
    accessSync(file, constants.R_OK);
    const stats = statSync(file);
    if (stats.isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' });
    if (!stats.isFile()) return 0;
    const [descriptor, start] = [openSync(file, 'r'), new Uint8Array(2)];
    readSync(descriptor, start);
    closeSync(descriptor);
    refuseCompressed(file, start);
    return stats.size;
  } catch (error) {
    throw fileError(file, error);
  }
}

/** A file's bytes. It throws when `signal` aborts, even if it is waiting for a pipe. */
export function readLogFile(file: string, signal: AbortSignal): AsyncIterable<Uint8Array> {
  const stream: Readable =
    file === STANDARD_INPUT ? process.stdin : createReadStream(file, { highWaterMark: CHUNK_BYTES });
  return addAbortSignal(signal, stream);
}

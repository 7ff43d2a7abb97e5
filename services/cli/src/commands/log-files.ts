import { InputError } from '@fleet-twin/events';
import { accessSync, closeSync, constants, createReadStream, openSync, readSync, statSync } from 'node:fs';
import { addAbortSignal } from 'node:stream';
import { fileError } from '../failure';

export const STANDARD_INPUT = '-';
const CHUNK_BYTES = 256 * 1024;

function refuseGzip(file: string, start: Uint8Array): void {
  if (start[0] !== 0x1f || start[1] !== 0x8b) return;
  throw new InputError(
    `${file}: is compressed. Pipe it in: gunzip -c FILE | fleet-twin import - --fleet NAME`,
  );
}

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
    refuseGzip(file, start);
    return stats.size;
  } catch (error) {
    throw fileError(file, error);
  }
}

/** A file's bytes. It throws when `signal` aborts, even if it is waiting for a pipe. */
export async function* readLogFile(file: string, signal: AbortSignal): AsyncIterable<Uint8Array> {
  const stream =
    file === STANDARD_INPUT ? process.stdin : createReadStream(file, { highWaterMark: CHUNK_BYTES });
  let first = true;
  for await (const chunk of addAbortSignal(signal, stream) as AsyncIterable<Uint8Array>) {
    if (first) refuseGzip(file, chunk);
    first = false;
    yield chunk;
  }
}

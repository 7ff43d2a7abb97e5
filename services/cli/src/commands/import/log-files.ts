import { InputError, MILLISECOND_US } from '@fleet-twin/events';
import type { LogSource } from '@fleet-twin/importers';
import { accessSync, constants, createReadStream, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { addAbortSignal } from 'node:stream';
import { fileError } from '../../failure';
import { unlessParquet } from './parquet/log';

export const STANDARD_INPUT = '-';
const CHUNK_BYTES = 256 * 1024;
/** Once a pipe has been waited for this long in all, what is held back is passed on. */
const PAUSE_MS = 300;

export interface LogFile extends LogSource {
  /** 0 if it is a stream. */
  readonly bytes: number;
  /** Since it was last opened. */
  bytesRead: number;
  /** Known once it has been opened. */
  parquet?: boolean;
}

/** For a sentence. Before a line's number, and in JSON, standard input stays `-`. */
export function shownName(name: string): string {
  return name === STANDARD_INPUT ? 'standard input' : name;
}

/** The logs that a path names: one, or all below a directory that are not hidden. */
export function logFilesAt(path: string, signal: AbortSignal): LogFile[] {
  const files = pathsAt(path).map((name) => logFile(name, signal));
  if (files.length === 0) throw new InputError(`${path}: is a directory that holds no files.`);
  return files;
}

function pathsAt(path: string): string[] {
  try {
    if (path === STANDARD_INPUT) return [path];
    accessSync(path, constants.R_OK);
    if (!statSync(path).isDirectory()) return [path];
    return readdirSync(path, { withFileTypes: true })
      .filter((entry) => !entry.name.startsWith('.'))
      .map((entry) => ({ entry, inner: join(path, entry.name) }))
      .filter(
        ({ entry, inner }) => entry.isDirectory() || statSync(inner, { throwIfNoEntry: false })?.isFile(),
      )
      .flatMap(({ inner }) => pathsAt(inner))
      .sort();
  } catch (error) {
    throw fileError(path, error);
  }
}

function logFile(name: string, signal: AbortSignal): LogFile {
  const stats = name === STANDARD_INPUT ? undefined : statSync(name);
  const regular = stats?.isFile() ? stats : undefined;
  const file: LogFile = {
    name,
    rewinds: regular !== undefined,
    bytes: regular?.size ?? 0,
    bytesRead: 0,
    writtenAtUs: (regular?.mtimeMs ?? Date.now()) * MILLISECOND_US,
    open: () => unlessParquet(file, read(), signal),
  };
  async function* read() {
    file.bytesRead = 0;
    const chunks = readLogFile(name, signal);
    for await (const chunk of regular ? chunks : withPauses(chunks)) {
      file.bytesRead += chunk.length;
      yield chunk;
    }
  }
  return file;
}

/** A log as a stream of bytes. It throws when `signal` aborts, even if it is waiting for a pipe. */
export function readLogFile(name: string, signal: AbortSignal): AsyncIterable<Uint8Array> {
  const stream =
    name === STANDARD_INPUT ? process.stdin : createReadStream(name, { highWaterMark: CHUNK_BYTES });
  return addAbortSignal(signal, stream);
}

/** Puts in an empty chunk where the source is slow. */
async function* withPauses(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  let waitedMs = 0;
  try {
    for (;;) {
      const [next, startMs] = [iterator.next(), performance.now()];
      let timer: NodeJS.Timeout | undefined;
      const pause = new Promise<'pause'>(
        (resolve) => (timer = setTimeout(resolve, PAUSE_MS - waitedMs, 'pause')),
      );
      const first = await Promise.race([next, pause]).finally(() => clearTimeout(timer));
      waitedMs = first === 'pause' ? 0 : waitedMs + performance.now() - startMs;
      if (first === 'pause') yield new Uint8Array();
      const result = await next;
      if (result.done) return;
      yield result.value;
    }
  } finally {
    // It is not waited for, as it comes only after a read that may never end.
    iterator.return?.().catch(() => undefined);
  }
}

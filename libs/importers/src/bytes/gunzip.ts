import { InputError } from '@fleet-twin/events';
import { isGzip } from './signatures';
import { join } from './text';

/** What is needed of the stream that Node's `createGunzip` makes. */
export interface Inflater {
  on(event: 'data', listener: (chunk: Uint8Array) => void): unknown;
  on(event: 'error', listener: (error: Error) => void): unknown;
  on(event: 'close', listener: () => void): unknown;
  write(chunk: Uint8Array, done: () => void): unknown;
  end(): unknown;
  destroy(): unknown;
}

/** The bytes up to here were sound. */
export class BrokenOff extends InputError {}

/** Deflate expands a thousandfold at most, so this bounds what is held. */
const PIECE_BYTES = 8 * 1024;

/** Unpacks bytes that start as gzip does, and passes any others on. An empty chunk is passed on too. */
export async function* gunzipped(
  file: string,
  chunks: AsyncIterable<Uint8Array>,
  createGunzip: () => Inflater,
): AsyncGenerator<Uint8Array> {
  let start: Uint8Array | undefined = new Uint8Array();
  let gunzip: Gunzip | undefined;
  try {
    for await (let chunk of chunks) {
      if (start) {
        chunk = start = join(start, chunk);
        if (start.length < 2) continue;
        if (isGzip(start)) gunzip = new Gunzip(file, createGunzip());
        start = undefined;
      }
      if (gunzip && chunk.length > 0) yield* gunzip.write(chunk);
      else yield chunk;
    }
    if (start?.length) yield start;
    if (gunzip) yield* gunzip.end();
  } finally {
    gunzip?.inflater.destroy();
  }
}

/** Drives the stream by hand, since a pipeline drops what it has buffered when it meets an error. */
class Gunzip {
  private readonly output: Uint8Array[] = [];
  private error: Error | undefined;
  private closed = false;
  private wake = () => {};

  constructor(
    private readonly file: string,
    readonly inflater: Inflater,
  ) {
    inflater.on('data', (chunk) => this.output.push(chunk));
    inflater.on('error', (error) => (this.error = error));
    inflater.on('close', () => {
      this.closed = true;
      this.wake();
    });
  }

  async *write(chunk: Uint8Array): AsyncGenerator<Uint8Array> {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES)
      yield* this.step((done) => this.inflater.write(chunk.subarray(at, at + PIECE_BYTES), done));
  }

  end(): AsyncGenerator<Uint8Array> {
    return this.step(() => this.inflater.end());
  }

  private async *step(act: (done: () => void) => void): AsyncGenerator<Uint8Array> {
    if (!this.closed) await new Promise<void>((resolve) => act((this.wake = () => resolve())));
    yield* this.output.splice(0);
    if (!this.error) return;
    const problem = /unexpected end/.test(this.error.message)
      ? 'cut short'
      : `damaged (${this.error.message})`;
    throw new BrokenOff(
      `${this.file}: the gzip data is ${problem}. Only what came before that could be read.`,
    );
  }
}

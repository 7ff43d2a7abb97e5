import type { Context } from '../context';
import { detailOf, errorCode } from '../failure';
import { printable } from './printable';
import { clearProgress } from './progress';

/** The reader of standard output has seen enough, as `head` does. That is no failure. */
export class ReaderGone extends Error {}

/** Resolves once standard output has taken the chunk, so that a slow reader slows the command. */
export function streamOut(chunk: string | Uint8Array, signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  if (process.stdout.isTTY) clearProgress();
  return new Promise((resolve, reject) => {
    const stop = () => reject(signal.reason as Error);
    signal.addEventListener('abort', stop);
    process.stdout.write(chunk, (error) => {
      signal.removeEventListener('abort', stop);
      if (error) reject(['EPIPE', 'ECONNRESET'].includes(errorCode(error)) ? new ReaderGone() : error);
      else resolve();
    });
  });
}

/**
 * Prints the command's one JSON document, with a list that may be too long to hold. Once it has begun, it is
 * closed whatever happens, and its `complete` tells whether the list is.
 */
export async function streamDocument(
  context: Context,
  fields: () => object,
  listName: string,
  pages: AsyncIterable<readonly unknown[]>,
): Promise<void> {
  const end = (outcome: object) => `\n],${printable(JSON.stringify({ ...fields(), ...outcome })).slice(1)}\n`;
  let opening = `{"${listName}":[`;
  let items = 0;
  try {
    for await (const page of pages) {
      const text = page
        .map((item) => `${items++ > 0 ? ',' : ''}\n  ${printable(JSON.stringify(item))}`)
        .join('');
      const written = streamOut(opening + text, context.signal);
      [context.answered, opening] = [true, ''];
      await written;
    }
  } catch (error) {
    if (context.answered && !(error instanceof ReaderGone))
      process.stdout.write(
        end({ complete: false, error: context.signal.aborted ? undefined : detailOf(error) }),
      );
    throw error;
  }
  context.answered = true;
  process.stdout.write(opening + end({ complete: true }));
}

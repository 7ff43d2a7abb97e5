import type { FileHandle } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import type { Context } from '../../context';
import { printable } from '../../terminal/printable';
import { streamOut } from '../../terminal/stream-out';
import { unnamedFile } from '../unnamed-file';

const STALL_MS = 1000;

/**
 * Writes to standard output at its reader's pace. A reader that stalls may be waiting for the data directory, as
 * an import is. If this command holds that, it puts the rest in a temporary file and lets the directory go.
 */
export async function toStandardOutput(
  context: Context,
  chunks: AsyncIterable<string | Uint8Array>,
): Promise<void> {
  let stalled: { writing: Promise<void>; rest: FileHandle } | undefined;
  try {
    for await (const chunk of chunks) {
      if (stalled) {
        await stalled.rest.writeFile(chunk);
        continue;
      }
      const writing = streamOut(harmless(chunk), context.signal);
      if (process.stdout.isTTY || (await context.api()).server) await writing;
      else if (await stalls(writing)) stalled = { writing, rest: await unnamedFile() };
    }
    if (!stalled) return;
    await context.close();
    await stalled.writing;
    for await (const chunk of stalled.rest.createReadStream({ start: 0, autoClose: false }))
      await streamOut(chunk as Uint8Array, context.signal);
  } finally {
    await stalled?.rest.close();
  }
}

function stalls(writing: Promise<void>): Promise<boolean> {
  return Promise.race([writing.then(() => false), setTimeout(STALL_MS, true, { ref: false })]);
}

function harmless(chunk: string | Uint8Array): string | Uint8Array {
  return process.stdout.isTTY && typeof chunk === 'string' ? chunk.replace(/[^\n]+/g, printable) : chunk;
}

import { InputError } from '@fleet-twin/events';
import { randomBytes } from 'node:crypto';
import { access, constants, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { errorCode, fileError } from '../../failure';

const PROBLEMS: Record<string, string> = {
  ENOENT: 'its directory does not exist.',
  EISDIR: 'is a directory. Name a file in it.',
  ENAMETOOLONG: 'the name is too long.',
};

/**
 * Writes a file beside its place, and moves it there once it is complete and on the disk. A device or a named
 * pipe is written directly. Returns the number of bytes.
 */
export async function writeWholeFile(
  file: string,
  chunks: AsyncIterable<string | Uint8Array>,
): Promise<number> {
  if (file === '') throw new InputError('The name of the file to write is empty.');
  const { handle, draft, target } = await openDraft(file).catch((error: unknown) => {
    const problem = PROBLEMS[errorCode(error)];
    throw problem ? new InputError(`${file}: ${problem}`) : fileError(file, error);
  });
  const failed = (error: Error) => {
    throw new Error(`${file}: cannot be written (${error.message}).`);
  };
  try {
    let bytes = 0;
    for await (const chunk of chunks) {
      await handle.writeFile(chunk).catch(failed);
      bytes += Buffer.byteLength(chunk);
    }
    if (draft)
      await handle
        .sync()
        .then(() => rename(draft, target))
        .catch(failed);
    return bytes;
  } finally {
    await handle.close();
    if (draft) await rm(draft, { force: true });
  }
}

/** Writes the text of some work's result. The file is opened first, so that a wrong name does not cost the work. */
export async function writeResult<Result>(
  file: string,
  work: () => Promise<Result>,
  textOf: (result: Result) => string,
): Promise<Result> {
  let result: Result | undefined;
  async function* text() {
    yield textOf((result = await work()));
  }
  await writeWholeFile(file, text());
  return result!;
}

async function openDraft(file: string) {
  const old = await stat(file).catch((error: unknown) => {
    if (errorCode(error) !== 'ENOENT' || file.endsWith('/')) throw error;
  });
  if (old && !old.isFile()) return { handle: await open(file, 'w'), target: file };
  // A link is kept, and a file that is read-only stays so, as when a shell writes them.
  if (old) await access(file, constants.W_OK);
  const target = old ? await realpath(file) : file;
  const draft = join(dirname(target), `.fleet-twin-${randomBytes(6).toString('hex')}.partial`);
  return { handle: await open(draft, 'wx', old?.mode), draft, target };
}

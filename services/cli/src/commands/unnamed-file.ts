import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A temporary file of which a crash leaves nothing behind. */
export async function unnamedFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `fleet-twin-${randomUUID()}`);
  const file = await open(path, 'wx+', 0o600);
  await unlink(path);
  return file;
}

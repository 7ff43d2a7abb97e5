import { InputError } from '@fleet-twin/events';
import { readTextFile } from '@fleet-twin/importers';
import {
  closeSync,
  existsSync,
  fsyncSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';

export const KEY_TEXT_LENGTH_MIN = 32;

/** A key on each line. The first seals, and there are others only while a rotation is unfinished. */
export class KeyFile {
  constructor(readonly path: string) {}

  /** None if there is no file. */
  read(): string[] {
    if (!existsSync(this.path)) return [];
    const lines = readTextFile(readFileSync(this.path), this.path).text.split('\n');
    const keys = lines.map((line) => line.trim()).filter(Boolean);
    if (keys.length > 0 && keys.every(({ length }) => length >= KEY_TEXT_LENGTH_MIN)) return keys;
    throw new InputError(
      `${this.path} is damaged: each line must be a key of at least ${KEY_TEXT_LENGTH_MIN} characters. Restore it from a backup, or remove it.`,
    );
  }

  /** Whole or not at all, and on disk before any secret that depends on it. Without keys the file goes. */
  write(keys: readonly string[]): void {
    if (keys.length === 0) return rmSync(this.path, { force: true });
    const draft = `${this.path}.draft`;
    rmSync(draft, { force: true });
    writeFileSync(draft, `${keys.join('\n')}\n`, { mode: 0o600, flag: 'wx', flush: true });
    renameSync(draft, this.path);
    const directory = openSync(dirname(this.path), 'r');
    try {
      fsyncSync(directory);
    } finally {
      closeSync(directory);
    }
  }
}

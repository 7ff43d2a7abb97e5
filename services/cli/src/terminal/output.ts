import { printable } from './printable';
import { clearProgress } from './progress';

/** Everything that is printed passes through here, so no device id or label can steer the terminal. */
function write(stream: NodeJS.WriteStream, lines: readonly string[]): void {
  clearProgress();
  stream.write(lines.map((line) => `${printable(line)}\n`).join(''));
}

export function print(lines: readonly string[]): void {
  write(process.stdout, lines);
}

export function printJson(document: unknown): void {
  print(JSON.stringify(document, undefined, 2).split('\n'));
}

export function warn(...warnings: string[]): void {
  note(...warnings.map((warning) => `Warning: ${warning}`));
}

/** For anything that is not the command's result. */
export function note(...lines: string[]): void {
  write(process.stderr, lines);
}

/** A file or a pipe gets a value just as it is stored. A terminal gets it made harmless, and with a line end. */
export function printValue(value: string): void {
  if (process.stdout.isTTY) print(value.replace(/\n$/, '').split('\n'));
  else process.stdout.write(value);
}

import type { LoggerService } from '@nestjs/common';
import { printable } from './printable';
import { clearProgress } from './progress';

let logger: LoggerService | undefined;

/** For a server whose stderr is read by a machine. */
export function logInsteadOfNotes(instead: LoggerService): void {
  logger = instead;
}

export function isLogging(): boolean {
  return logger !== undefined;
}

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
  if (logger) for (const warning of warnings) logger.warn(warning, 'Process');
  else note(...warnings.map((warning) => `Warning: ${warning}`));
}

/** Why the command has failed. */
export function complain(message: string): void {
  if (logger) logger.error(message, 'Process');
  else note(...message.split('\n'));
}

/** For anything that is not the command's result. */
export function note(...lines: string[]): void {
  if (logger) logger.log(lines.join('\n'), 'Process');
  else write(process.stderr, lines);
}

/** A file or a pipe gets a value just as it is stored. A terminal gets it made harmless, and with a line end. */
export function printValue(value: string): void {
  if (process.stdout.isTTY) print(value.replace(/\n$/, '').split('\n'));
  else process.stdout.write(value);
}

import { CONFIG_VALUE_LENGTH_MAX, InputError } from '@fleet-twin/events';
import { readTextFile } from '@fleet-twin/importers';
import type { Key } from 'node:readline';
import { createInterface } from 'node:readline/promises';
import { note, warn } from '../../terminal/output';
import { counted } from '../../terminal/wording';
import { readLogFile, STANDARD_INPUT } from '../import/log-files';

/** Room for the longest value in UTF-32, with a byte-order mark and line ends of two characters. */
const BYTES_MAX = 8 * (CONFIG_VALUE_LENGTH_MAX + 2);

/**
 * A value from standard input. One line loses its line end and any blank lines after it, which `echo` and editors add and a password must
 * not have. Several lines, such as a certificate, keep all of theirs.
 */
export async function readValue(isSecret: boolean, signal: AbortSignal): Promise<string> {
  const text = process.stdin.isTTY ? await typed(isSecret, signal) : await piped(signal);
  const value = text.replace(/^([^\r\n]*)[\r\n]\s*$/, '$1');
  if (/^[^\r\n]*[ \t]$/.test(value)) warn('the value ends in a space, which has been kept.');
  if (process.stdin.isTTY)
    note(
      `Read ${counted(value.trimEnd().split('\n').length, 'line')}, ${counted([...value].length, 'character')}.`,
    );
  if (value !== '') return value;
  throw new InputError("value: standard input is empty. To set an empty value, give '' as the argument.");
}

async function piped(signal: AbortSignal): Promise<string> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of readLogFile(STANDARD_INPUT, signal)) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > BYTES_MAX)
      throw new InputError(`value: is longer than the limit of ${CONFIG_VALUE_LENGTH_MAX} characters.`);
  }
  const { text, warnings } = readTextFile(bytes, 'standard input', 'kept');
  if (/[^\P{Cc}\t\r\n]/u.test(text))
    throw new InputError('value: standard input is not text. Write bytes as Base64.');
  warn(...warnings);
  return text;
}

/** Lines up to Ctrl-D, so that a pasted key arrives whole. Without an output, nothing is echoed. */
async function typed(hidden: boolean, signal: AbortSignal): Promise<string> {
  note(`Type or paste the value, then press Ctrl-D.${hidden ? ' It is not shown.' : ''}`);
  const lines = createInterface({ input: process.stdin, terminal: hidden, signal });
  // A terminal that does not echo does not send the signal either.
  lines.on('SIGINT', () => process.kill(process.pid, 'SIGINT'));
  // Without an echo, a Ctrl-D that did nothing would leave the user typing a next command into the secret.
  process.stdin.on('keypress', (_, { ctrl, name }: Key) => {
    if (!ctrl || name !== 'd' || lines.line === '') return;
    lines.write('\n');
    lines.close();
  });
  let text = '';
  for await (const line of lines) text += `${line}\n`;
  signal.throwIfAborted();
  return text;
}

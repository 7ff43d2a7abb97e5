import { InputError, quote, readChoice, within } from '@fleet-twin/events';
import { extname } from 'node:path';
import { encodeCsv } from './csv';
import { encodeJsonArray, encodeJsonLines } from './json';
import { encodeParquet } from './parquet';
import type { Encoder } from './table';

const FORMATS = { jsonl: 'jsonl', ndjson: 'jsonl', json: 'json', csv: 'csv', parquet: 'parquet' } as const;
type Word = keyof typeof FORMATS;
export type Format = (typeof FORMATS)[Word];

const WORDS = Object.keys(FORMATS) as Word[];

/** From `--format`, or else from the name of the file. */
export function chooseFormat(given: string | undefined, file = ''): { format: Format; gzip: boolean } {
  const gzip = /\.gz$/i.test(file);
  const extension = extname(gzip ? file.slice(0, -3) : file)
    .slice(1)
    .toLowerCase();
  const implied = WORDS.includes(extension as Word) ? FORMATS[extension as Word] : undefined;
  const chosen =
    given === undefined ? undefined : FORMATS[within('--format', () => readChoice(given, WORDS))];
  if (!chosen && !implied && extension !== '') {
    throw new InputError(
      `--out: ${quote(`.${extension}`)} names no format that can be written. End it in .jsonl, .csv or .parquet, or give --format.`,
    );
  }
  // JSON Lines often go in files named .json.
  if (chosen && implied && chosen !== implied && !(chosen === 'jsonl' && implied === 'json'))
    throw new InputError(`--format ${chosen} does not match the name ${quote(file)}. Change one of them.`);
  const format = chosen ?? implied ?? 'jsonl';
  if (gzip && format === 'parquet')
    throw new InputError('--out: Parquet is compressed already. Leave out .gz.');
  return { format, gzip };
}

export const ENCODERS: Record<Format, Encoder> = {
  jsonl: encodeJsonLines,
  json: encodeJsonArray,
  csv: encodeCsv,
  parquet: encodeParquet,
};

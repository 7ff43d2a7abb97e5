import { InputError } from '@fleet-twin/events';
import { pagesOf } from '@fleet-twin/resilience';
import { pipeline, Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import type { Context } from '../../context';
import { note, warn } from '../../terminal/output';
import { clearProgress, progressLine } from '../../terminal/progress';
import { streamDocument } from '../../terminal/stream-out';
import { counted } from '../../terminal/wording';
import { chooseFormat, ENCODERS, type Format } from './formats';
import { chooseQuery } from './queries';
import type { Page, QueryOptions } from './table';
import { toStandardOutput } from './to-output';
import { writeWholeFile } from './whole-file';

export interface ExportOptions extends QueryOptions {
  readonly query?: string;
  readonly out?: string;
  readonly format?: string;
}

export async function exportQuery(
  context: Context,
  fleet: string,
  { query: wanted = 'events', out, format: given, ...options }: ExportOptions,
): Promise<void> {
  if (out === '') throw new InputError('--out: must not be empty.');
  const file = out === '-' || out === '/dev/stdout' ? undefined : out;
  const { name: query, table } = chooseQuery(wanted, options);
  const { format, gzip } = chooseFormat(given, file);
  if (file === undefined) checkStandardOutput(format, context);
  const noun = query === 'events' || query === 'timeline' ? 'event' : 'row';
  const summary = { fleet, query, count: 0, warnings: [] as string[] };

  async function* pages() {
    const api = await context.apiFor(fleet);
    const isShown = noun === 'event' && (file !== undefined || !process.stdout.isTTY);
    const showProgress = isShown ? progressLine('Exporting') : undefined;
    for await (const { rows, warnings } of pagesOf<Page>((after) => table.page(api, fleet, options, after))) {
      context.signal.throwIfAborted();
      if (summary.count === 0) warn(...(summary.warnings = [...warnings]));
      summary.count += rows.length;
      showProgress?.({ events: summary.count });
      yield rows;
    }
    clearProgress();
  }

  const chunks = ENCODERS[format](table.columns, pages());
  if (file !== undefined) {
    const bytes = await writeWholeFile(file, gzip ? compressed(chunks) : chunks);
    context.answer({ ...summary, file, format, bytes }, () => [
      `Wrote ${counted(summary.count, noun)} to ${file} (${counted(bytes, 'byte')}).`,
    ]);
  } else if (context.options.json) {
    await streamDocument(context, () => summary, `${noun}s`, pages());
  } else {
    await toStandardOutput(context, chunks);
    if (summary.count === 0) note(`No ${noun} matches.`);
  }
  if (query === 'events' && options.from !== undefined && !options.withState)
    note('Statuses and labels that were set before --from are not in this export. --with-state adds them.');
}

function checkStandardOutput(format: Format, { options }: Context): void {
  if (options.json && (format === 'csv' || format === 'parquet'))
    throw new InputError(
      `With --json, standard output is one JSON document. Give --out FILE for the ${format}.`,
    );
  if (format === 'parquet' && process.stdout.isTTY)
    throw new InputError('Parquet is binary, and is not written to a terminal. Give --out FILE.');
}

/** It starts only when it is read. An error on the way reaches the reader. */
async function* compressed(chunks: AsyncIterable<string | Uint8Array>): AsyncIterable<Uint8Array> {
  yield* pipeline(
    Readable.from(chunks, { objectMode: false }),
    createGzip({ chunkSize: 256 * 1024 }),
    () => undefined,
  );
}

import { InputError } from '@fleet-twin/events';
import { EventReader, type Rejection, REJECTIONS_KEPT_MAX } from '@fleet-twin/importers';
import { checkFleetName, type Context } from '../context';
import { Exit } from '../failure';
import { note, warn } from '../terminal/output';
import { progressLine } from '../terminal/progress';
import { table } from '../terminal/table';
import { count, counted } from '../terminal/wording';
import { checkLogFile, readLogFile } from './log-files';
import { Upload } from './upload';

export interface ImportOptions {
  readonly fleet: string;
  readonly strict?: boolean;
}

const REJECTIONS_SHOWN_MAX = 20;

export async function importLogs(
  context: Context,
  files: readonly string[],
  options: ImportOptions,
): Promise<void> {
  checkFleetName(options.fleet);
  const totalBytes = files.map(checkLogFile).reduce((sum, bytes) => sum + bytes);
  const upload = new Upload(context, options.fleet);
  const readers = files.map((file) => ({ file, reader: new EventReader(file) }));
  const showProgress = progressLine('Importing');
  let [bytes, events, complete] = [0, 0, true];
  let failure: Error | undefined;
  try {
    for (const { file, reader } of readers) {
      for await (const chunk of readLogFile(file, context.signal)) {
        const read = reader.read(chunk, false);
        await upload.add(read);
        bytes += chunk.length;
        showProgress({
          share: bytes <= totalBytes ? bytes / totalBytes : undefined,
          events: (events += read.length),
        });
      }
      await upload.add(reader.read(new Uint8Array(), true));
    }
  } catch (error) {
    complete = false;
    if (!context.signal.aborted) failure = error as Error;
  }
  await upload.finish().catch((error: Error) => (failure ??= error));
  if (failure) {
    if (upload.accepted > 0) note(`${counted(upload.accepted, 'event')} had been stored before this error:`);
    throw failure;
  }

  const { accepted, duplicates } = upload;
  const rejected = readers.reduce((sum, { reader }) => sum + reader.rejected, 0);
  const rejections = readers.flatMap(({ file, reader }) =>
    reader.rejections.map((rejection) => ({ file, ...rejection })),
  );
  const warnings = readers.flatMap(({ reader }) => reader.warnings);
  if (complete && accepted + duplicates + rejected === 0)
    throw new InputError(`${files.join(', ')}: holds no events.`);

  warn(...warnings);
  note(...rejections.slice(0, REJECTIONS_SHOWN_MAX).map(describeRejection));
  if (rejected > REJECTIONS_SHOWN_MAX) note(`…and ${count(rejected - REJECTIONS_SHOWN_MAX)} more rejected.`);
  const totals = { accepted, duplicates, rejected, devices: upload.devices.size };
  context.answer(
    {
      fleet: options.fleet,
      ...totals,
      complete,
      rejections: rejections.slice(0, REJECTIONS_KEPT_MAX),
      warnings,
    },
    () => table([['Accepted', 'Duplicates', 'Rejected', 'Devices'], Object.values(totals)]),
  );

  if (!complete) {
    note('The import was stopped. Run it again to finish: what is stored will count as duplicates.');
    context.exitCode = Exit.interrupted;
  } else if (accepted + duplicates === 0) {
    note(
      'No event could be read, so nothing was stored. import reads fleet-twin events and RIPE Atlas connection events, as JSON.',
    );
    context.exitCode = Exit.badInput;
  } else if (rejected > 0 && options.strict) {
    context.exitCode = Exit.badInput;
  }
}

/** More records than lines so far means that lines hold several, so the line alone would not find it. */
function describeRejection({ file, line, record, reason }: Rejection & { file: string }): string {
  return `${file}:${line}: ${record > line ? `record ${record}: ` : ''}${reason}`;
}

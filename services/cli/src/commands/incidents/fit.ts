import {
  compareCommand,
  type Fit,
  fitPage,
  fitSummary,
  type Incident,
  OFF_BY,
  roughly,
  STANDINGS,
  timeText,
} from '@fleet-twin/analysis';
import { InputError, shellWord } from '@fleet-twin/events';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { urlOf } from '../../connection/api';
import type { Context } from '../../context';
import { note, warn } from '../../terminal/output';
import { progressLine } from '../../terminal/progress';
import { table } from '../../terminal/table';
import { type ReportOption, withReport } from '../capacity/report-file';
import { writeResult } from '../export/whole-file';
import type { SearchOptions } from './list';
import { incidentPath } from './show';

export interface FitOptions extends SearchOptions, ReportOption {
  readonly out?: string;
  readonly mechanism?: string;
}

export async function fit(context: Context, fleet: string, name: string, options: FitOptions): Promise<void> {
  const { from, to, label, mechanism, out, report } = options;
  if (out !== undefined && report !== undefined && resolve(out) === resolve(report))
    throw new InputError('--out and --report name the same file. Give each its own.');
  const api = await context.apiFor(fleet);
  const { id } = await api.get<Incident>(incidentPath(fleet, name), { from, to, label, limit: 1 });
  const file = out === '-' ? undefined : (out ?? ownFile(context, id));
  const url = urlOf([...incidentPath(fleet, id), 'fit'], { from, to, label, mechanism, file });
  const run = () => api.job<Fit>(url, undefined, context.signal, progressLine('Fitting'));

  const result = await withReport(
    report,
    () => (file === undefined ? run() : writeResult(file, run, ({ scenario }) => scenario)),
    fitPage,
  );
  warn(...result.warnings);
  if (file !== undefined || context.options.json)
    return context.answer({ ...result, file }, () => describeFit(result, file));
  process.stdout.write(result.scenario);
  note(...describeFit(result, undefined));
}

/** A pipe gets the scenario itself, and JSON holds it. A terminal is no place for it. */
function ownFile({ options }: Context, id: string): string | undefined {
  if (options.json || !process.stdout.isTTY) return undefined;
  const file = `${id}.yaml`;
  if (existsSync(file))
    throw new InputError(`${file}: exists, and may hold your edits. To replace it, give --out ${file}.`);
  return file;
}

function describeFit(result: Fit, file: string | undefined): string[] {
  const { closeness, mechanisms, values, unknowns, whatIfs } = result;
  const times = (name: string, side: typeof closeness.recorded) => [
    name,
    ...Object.values(side).map((seconds) => ({ figure: timeText(seconds) })),
  ];
  const indented = (lines: string[]) => lines.map((line) => `  ${line}`);
  const assumed = values.filter(({ origin }) => origin === 'assumed');
  return [
    ...fitSummary(result),
    '',
    ...table([
      ['', 'p10', 'p50', 'p90'],
      times('Recorded', closeness.recorded),
      times('Simulated', closeness.simulated),
    ]),
    '',
    ...table([
      ['Mechanism', 'Off by', 'Standing', 'At its best'],
      ...mechanisms.map(({ mechanism, distanceSeconds, standing, description }) => [
        mechanism,
        { figure: roughly(distanceSeconds) },
        STANDINGS[standing],
        description,
      ]),
    ]),
    OFF_BY,
    ...(unknowns.length > 0 ? ['', 'The log cannot tell:', ...indented(unknowns)] : []),
    '',
    'Assumed:',
    ...indented(table(assumed.map(({ path, value, why }) => [path, value, why]))),
    '',
    `${file === undefined ? '' : `Wrote ${file}. `}Worth trying:`,
    `  ${compareCommand(shellWord(file ?? 'FILE'), whatIfs)}`,
  ];
}

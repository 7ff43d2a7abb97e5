import type { Account, Laboratory, Prepared } from '@fleet-twin/analysis';
import { within } from '@fleet-twin/events';
import { readCount } from '@fleet-twin/simulation';
import type { Context } from '../../context';
import { SIMULATION_THREAD_FILE } from '../../installation';
import { warn } from '../../terminal/output';
import { progressLine } from '../../terminal/progress';
import { table } from '../../terminal/table';
import type { ScenarioFile } from '../scenario-file';
import { type ReportOption, withReport } from './report-file';

const THREADS_MAX = 256;

export interface ThreadsOption {
  readonly threads?: string | undefined;
}

/** One study, both as this process would run it and as a server is asked for it. */
export interface Conducted<Result> extends ReportOption, ThreadsOption {
  readonly doing: string;
  readonly files: readonly ScenarioFile[];
  readonly url: string;
  readonly body: string;
  prepare(laboratory: Laboratory): Promise<Prepared<Result>>;
  readonly pageOf: (result: Result) => string;
  readonly accountOf: (result: Result) => Account;
}

/**
 * Runs a study on the server, if there is one, the firmware is built in and the threads are left open, or else
 * here. It needs no store.
 */
export async function conduct<Result extends { warnings: string[] }>(
  context: Context,
  study: Conducted<Result>,
  advice: (result: Result) => string[] = () => [],
): Promise<Result> {
  const { files, doing, url, body } = study;
  const run = async () => {
    const mayLeave = study.threads === undefined && files.every(({ doubts }) => doubts);
    const server = mayLeave ? await context.running() : undefined;
    const result = await (server
      ? server.api.job<Result>(url, Buffer.from(body), context.signal, progressLine(doing))
      : runHere(study, context.signal));
    return { ...result, warnings: [...files.flatMap(({ warnings }) => warnings), ...result.warnings] };
  };
  const result = await withReport(study.report, run, study.pageOf);
  warn(...result.warnings);
  context.answer(result, () => [...accountLines(study.accountOf(result)), ...advice(result)]);
  return result;
}

async function runHere<Result>(study: Conducted<Result>, signal: AbortSignal): Promise<Result> {
  const { TrialPool } = await import('@fleet-twin/simulator-service');
  const { files, threads } = study;
  const pool = new TrialPool(
    SIMULATION_THREAD_FILE,
    ({ file }) => ({
      directory: files.find(({ source }) => source.file === file)!.directory,
      confined: false,
    }),
    threads === undefined ? undefined : within('threads', () => readCount(threads, 1, THREADS_MAX)),
  );
  try {
    return await (
      await study.prepare(pool)
    )({ signal, onProgress: progressLine(study.doing) });
  } finally {
    await pool.close();
  }
}

function accountLines({ headings, rows, marked, notes, findings }: Account): string[] {
  const marks = rows.map((row, index) => [...row, index === marked ? '←' : '']);
  return [...table([headings, ...marks]), '', ...notes, '', ...findings];
}

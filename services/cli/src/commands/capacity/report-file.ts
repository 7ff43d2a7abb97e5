import { Option } from 'commander';
import { note } from '../../terminal/output';
import { writeResult } from '../export/whole-file';

export interface ReportOption {
  readonly report?: string;
}

export const reportOption = () =>
  new Option('--report <file>', 'also write the result as one HTML page with charts');

/** Does the work and, if a file was named, writes the page of its result there. */
export async function withReport<Result>(
  file: string | undefined,
  work: () => Promise<Result>,
  pageOf: (result: Result) => string,
): Promise<Result> {
  if (file === undefined) return work();
  const result = await writeResult(file, work, pageOf);
  note(`Wrote ${file}`);
  return result;
}

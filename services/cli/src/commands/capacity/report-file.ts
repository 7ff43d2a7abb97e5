import { Option } from 'commander';
import { note } from '../../terminal/output';
import { writeWholeFile } from '../export/whole-file';

export interface ReportOption {
  readonly report?: string;
}

export const reportOption = () =>
  new Option('--report <file>', 'also write the result as one HTML page with charts');

/**
 * Does the work and, if a file was named, writes the page of its result there. The file is opened first, so
 * that a wrong name does not cost the work.
 */
export async function withReport<Result>(
  file: string | undefined,
  work: () => Promise<Result>,
  pageOf: (result: Result) => string,
): Promise<Result> {
  if (file === undefined) return work();
  let result: Result | undefined;
  async function* page() {
    yield pageOf((result = await work()));
  }
  await writeWholeFile(file, page());
  note(`Wrote ${file}`);
  return result!;
}

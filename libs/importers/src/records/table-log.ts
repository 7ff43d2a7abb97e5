import { InputError, within } from '@fleet-twin/events';
import type { LogContext } from '../log-context';
import { CsvRowReader } from '../syntax/csv-rows';
import type { TextSink } from '../syntax/lines';
import { bindRows } from './bind-rows';
import { plain } from './names';
import type { TableShape } from './table-shape';

/** Reads delimited text. Throws if its columns cannot be told. */
export function tableLog(shape: TableShape, context: LogContext): TextSink {
  const { file, tally } = context;
  const { delimiter, line, hasHeader, samples } = shape;
  Object.assign(tally.layout, { syntax: 'csv', delimiter, ...(hasHeader && { headerLine: line }) });
  const titles = new Set(shape.titles.map((cells) => plain(cells.join(''))));
  let { names } = shape;
  let read = within(
    `${file}:${line}${hasHeader ? '' : ': there is no header, so columns go by number'}`,
    () => bindRows(names, samples, context),
  );
  const known = new Set(names.map(plain));

  const take = (cells: string[]) => {
    try {
      if (cells.length > names.length && cells.slice(names.length).some((cell) => cell.trim() !== '')) {
        throw new InputError(
          `the row has ${cells.length} cells, and the table ${names.length} columns. Put quotes around a cell that holds the delimiter.`,
        );
      }
      read(cells);
    } catch (error) {
      // Files that were joined repeat their titles and headers, and not always with the columns in one order.
      if (
        cells.filter((cell) => plain(cell) !== '' && known.has(plain(cell))).length >=
          Math.min(3, known.size) &&
        hasHeader
      ) {
        const header = cells.map((cell) => cell.trim());
        const moved = samples.map((row) =>
          header.map((name) => row[shape.names.map(plain).indexOf(plain(name))]),
        );
        [read, names] = [bindRows(header, moved, context), header];
      } else if (
        (cells[0]!.startsWith('#') && cells.length < names.length) ||
        (titles.has(plain(cells.join(''))) && plain(cells.join('')) !== '')
      ) {
        tally.skipped++;
      } else {
        throw error;
      }
    }
  };

  return new CsvRowReader(
    delimiter,
    line + Number(hasHeader),
    (cells) => cells.length === names.length,
    (row) => {
      if ('cells' in row && row.cells.every((cell) => cell.trim() === '')) return;
      tally.attempt(row.line, () => ('cells' in row ? take(row.cells) : tally.reject(row.line, row.problem)));
    },
  );
}

import { csvText } from '@fleet-twin/importers';
import type { ColumnType, Encoder } from './table';

const CELLS: Record<ColumnType, (value: never) => string> = {
  text: csvText,
  integer: String,
  number: String,
  time: String,
  names: (names: string[]) => names.join(' '),
  labels: (labels: object) => csvText(JSON.stringify(labels)),
};

/** Most cells of an event are empty, and a general library spends most of an export's time on those. */
export const encodeCsv: Encoder = async function* (columns, pages) {
  const cells = Object.entries(columns).map(([name, type]) => ({ name, write: CELLS[type] }));
  let header = `${cells.map(({ name }) => csvText(name)).join(',')}\n`;
  for await (const rows of pages) {
    const lines = rows.map((row) =>
      cells.map(({ name, write }) =>
        row[name] === undefined || row[name] === null ? '' : write(row[name] as never),
      ),
    );
    yield header + lines.map((line) => `${line.join(',')}\n`).join('');
    header = '';
  }
};

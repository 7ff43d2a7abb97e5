import { guardFormula } from '@fleet-twin/importers';
import type { ColumnType, Encoder } from './table';

/** What RFC 4180 asks for, and what a reader may trim or take for the delimiter. */
const NEEDS_QUOTES = /[",\r\n]|[;\t\0]|^\s|\s$/;

function textCell(given: string): string {
  const text = guardFormula(given);
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const CELLS: Record<ColumnType, (value: never) => string> = {
  text: textCell,
  integer: String,
  number: String,
  time: String,
  names: (names: string[]) => names.join(' '),
  labels: (labels: object) => textCell(JSON.stringify(labels)),
};

/** Most cells of an event are empty, and a general library spends most of an export's time on those. */
export const encodeCsv: Encoder = async function* (columns, pages) {
  const cells = Object.entries(columns).map(([name, type]) => ({ name, write: CELLS[type] }));
  let header = `${cells.map(({ name }) => textCell(name)).join(',')}\n`;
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

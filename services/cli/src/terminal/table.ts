import stringWidth from 'string-width';
import { printable } from './printable';
import { count } from './wording';

/** A number is set to the right. Give it as a figure to choose how it is written. */
export type Cell = string | number | { readonly figure: string };

/** A longer cell pushes its own row out of line, and leaves the others narrow. */
const COLUMN_WIDTH_MAX = 48;

/** Lines with the cells in columns. */
export function table(rows: readonly (readonly Cell[])[]): string[] {
  const widths: number[] = [];
  const toTheRight = new Set<number>();
  const texts = rows.map((row) =>
    row.map((cell, column) => {
      const text =
        typeof cell === 'string' ? printable(cell) : typeof cell === 'number' ? count(cell) : cell.figure;
      if (typeof cell !== 'string') toTheRight.add(column);
      const width = /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
      widths[column] = Math.max(widths[column] ?? 0, Math.min(width, COLUMN_WIDTH_MAX));
      return { text, width };
    }),
  );
  return texts.map((row) =>
    row
      .map(({ text, width }, column) => {
        const padding = ' '.repeat(Math.max(0, widths[column]! - width));
        return toTheRight.has(column) ? padding + text : text + padding;
      })
      .join('  ')
      .trimEnd(),
  );
}

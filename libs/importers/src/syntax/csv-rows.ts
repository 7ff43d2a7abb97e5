import { type Line, LineReader, RECORD_LENGTH_MAX, type TextSink, TOO_LONG } from './lines';

export type CsvRow = { line: number; cells: string[] } | { line: number; problem: string };

const STRAY_QUOTE = 'a quote is not closed where its cell ends. Write a quote within a quoted cell as "".';

/** Of a row's cells, this many may span lines. Each has the row split again. */
const REOPENED_MAX = 8;

/** The cells of a row, `open` if it ends inside quotes, or undefined if a quoted cell has text after it. */
export function splitRow(text: string, delimiter: string): string[] | 'open' | undefined {
  if (!text.includes('"')) return text.split(delimiter);
  const cells: string[] = [];
  for (let start = 0; start <= text.length;) {
    const opening = afterSpaces(text, start);
    let end: number;
    if (text[opening] === '"') {
      const closing = closingQuote(text, opening + 1);
      if (closing === -1) return 'open';
      end = afterSpaces(text, closing + 1);
      if (end < text.length && text[end] !== delimiter) return undefined;
      cells.push(text.slice(opening + 1, closing).replaceAll('""', '"'));
    } else {
      end = text.indexOf(delimiter, start);
      if (end === -1) end = text.length;
      cells.push(text.slice(start, end));
    }
    start = end + 1;
  }
  return cells;
}

function afterSpaces(text: string, start: number): number {
  let index = start;
  while (text[index] === ' ' || text[index] === '\uFEFF') index++;
  return index;
}

function closingQuote(text: string, start: number): number {
  let index = text.indexOf('"', start);
  while (index !== -1 && text[index + 1] === '"') index = text.indexOf('"', index + 2);
  return index;
}

/**
 * Cuts a stream of text into rows. A quoted cell may span lines, but if that gives no sound row its quote was
 * a stray one, which costs only the line that it is on.
 */
export class CsvRowReader implements TextSink {
  private readonly lines = new LineReader((line) => line.line >= this.firstLine && this.take(line));
  /** The lines of a row that is still inside quotes, and their text. */
  private open: Line[] = [];
  private openText = '';
  private reopened = 0;

  constructor(
    private readonly delimiter: string,
    private readonly firstLine: number,
    private readonly fits: (cells: string[]) => boolean,
    private readonly onRow: (row: CsvRow) => void,
  ) {}

  read(text: string, last: boolean): void {
    this.lines.read(text, last);
    while (last && this.open.length > 0) this.giveUp();
  }

  private take(next: Line): void {
    if (this.open.length > 0) return this.extend(next);
    const { line, text } = next;
    if (text.length > RECORD_LENGTH_MAX) return this.onRow({ line, problem: TOO_LONG });
    const cells = splitRow(text, this.delimiter);
    if (cells === 'open') [this.open, this.openText] = [[next], text];
    else this.onRow(cells ? { line, cells } : { line, problem: STRAY_QUOTE });
  }

  private extend(next: Line): void {
    this.open.push(next);
    this.openText += next.before + next.text;
    if (this.openText.length > RECORD_LENGTH_MAX) return this.giveUp();
    if (closingQuote(next.text, 0) === -1) return;
    const cells = splitRow(this.openText, this.delimiter);
    if (cells === 'open' && ++this.reopened < REOPENED_MAX) return;
    if (!Array.isArray(cells) || !this.fits(cells)) return this.giveUp();
    const { line } = this.close()[0]!;
    this.onRow({ line, cells });
  }

  private giveUp(): void {
    const [first, ...rest] = this.close();
    this.onRow({ line: first!.line, problem: STRAY_QUOTE });
    for (const line of rest) this.take(line);
  }

  private close(): Line[] {
    this.reopened = 0;
    return this.open.splice(0);
  }
}

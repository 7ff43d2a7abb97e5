import { guardFormula } from './formula-guard';

/** What RFC 4180 asks for, and what a reader may trim or take for the delimiter. */
const NEEDS_QUOTES = /[",\r\n]|[;\t\0]|^\s|\s$/;

/** Text as a cell of CSV, which stays text in a spreadsheet, and which `import` reads back unchanged. */
export function csvText(given: string): string {
  const text = guardFormula(given);
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

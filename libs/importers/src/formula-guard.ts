// Spreadsheets skip blanks and NULs before they look for a formula. Text that starts with apostrophes and then
// a formula gets one more, so that taking one off is never wrong.
const NEEDS_GUARD = /^'*[\s\0]*[=+\-@\t\r\n＝＋－＠]/;

/** Keeps a spreadsheet from running a cell of text as a formula. */
export function guardFormula(text: string): string {
  return NEEDS_GUARD.test(text) ? `'${text}` : text;
}

/** The exact inverse of `guardFormula`. */
export function unguardFormula(cell: string): string {
  return cell.startsWith("'") && NEEDS_GUARD.test(cell) ? cell.slice(1) : cell;
}

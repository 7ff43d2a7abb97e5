// eslint-disable-next-line no-control-regex
const UNSEEN = /\x1b\[[\d;]{0,20}[mKJH]|\0/g;

/** A line as a terminal or a web page shows it. */
export function visibleText(line: string): string {
  return line.replace(UNSEEN, '').replaceAll('\u00a0', ' ').trim();
}

import { type Content, type Html, markup } from './html';
import { STYLE } from './style';

/** The page loads nothing and runs nothing. */
export const REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'";

/** A page that needs nothing else. */
export function htmlDocument(title: string, body: Html, footnote?: string): string {
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${REPORT_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${STYLE}</style>
</head>
<body>
<main>
${body}
<footer>Made by fleet-twin.${footnote !== undefined && ` ${footnote}`}</footer>
</main>
</body>
</html>
`.text;
}

export function warningNotes(warnings: readonly string[]): Html {
  return markup`${warnings.map((warning) => markup`<p class="warning">Warning: ${warning}</p>`)}`;
}

/** The headline figures. */
export function tiles(items: readonly (readonly [name: string, value: string, note: string])[]): Html {
  return markup`<dl>
${items.map(([name, value, note]) => markup`<div><dt>${name}</dt><dd>${value}<small>${note}</small></dd></div>\n`)}</dl>`;
}

export function figure(content: Content): Html {
  return markup`<td class="figure">${content}</td>`;
}

/** The first heading is of text, and those in `figures` are set to the right. */
export function table(
  first: string,
  figures: readonly string[],
  rest: readonly string[],
  rows: readonly Html[],
): Html {
  if (rows.length === 0) return markup``;
  return markup`<div class="wide"><table>
<tr><th>${first}</th>${figures.map((name) => markup`<th class="figure">${name}</th>`)}${rest.map((name) => (name ? markup`<th>${name}</th>` : markup`<td></td>`))}</tr>
${rows.map((row) => markup`<tr>${row}</tr>\n`)}</table></div>`;
}

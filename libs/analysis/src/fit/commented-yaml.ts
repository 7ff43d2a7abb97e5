export const ORIGINS = ['log', 'fitted', 'assumed'] as const;
export type Origin = (typeof ORIGINS)[number];

/** One line of a file. Its path is as `--set` takes it, and its value is YAML. */
export interface Entry {
  readonly path: readonly (string | number)[];
  readonly value: string;
  /** Left out of a line that only gives the file its structure. */
  readonly origin?: Origin;
  readonly why?: string;
}

const COMMENT_COLUMN = 34;
const WIDTH = 110;
/** What could end a line, is not allowed in YAML, or could reorder what is around it. */
const UNSAFE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\ufeff\ufffe\uffff]/gu;

function harmless(text: string): string {
  return text.replace(UNSAFE, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Text from a log, as a YAML string. */
export function quoted(text: string): string {
  return harmless(JSON.stringify(text));
}

/** Lines of comment. `lead` stands before the first, and the others are set under it. */
export function comment(text: string, lead = ''): string[] {
  const lines: string[] = [];
  for (const word of harmless(text).split(' ')) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < WIDTH) lines[lines.length - 1] += ` ${word}`;
    else lines.push(`${last === undefined ? lead : ' '.repeat(lead.length)}# ${word}`);
  }
  return lines;
}

/** The entries must be in the file's order. */
export function yamlLines(entries: readonly Entry[]): string[] {
  const lines: string[] = [];
  let before: Entry['path'] = [];
  for (const { path, value, origin, why } of entries) {
    const first = path.findIndex((step, depth) => step !== before[depth]);
    if (first === 0 && (path.length > 1 || before.length !== 1)) lines.push('');
    let line = '  '.repeat(first);
    for (const [depth, step] of [...path.entries()].slice(first)) {
      line += typeof step === 'number' ? '- ' : `${step}: `;
      if (typeof step === 'number' || depth === path.length - 1) continue;
      lines.push(line.trimEnd());
      line = '  '.repeat(depth + 1);
    }
    line += value;
    lines.push(
      ...(origin ? comment(why ? `${origin}: ${why}` : origin, `${line} `.padEnd(COMMENT_COLUMN)) : [line]),
    );
    before = path;
  }
  return lines;
}

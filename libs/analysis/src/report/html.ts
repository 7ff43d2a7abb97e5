/** Markup that is safe to show. Only the `markup` tag makes it. */
export class Html {
  constructor(readonly text: string) {}
}

export type Content = Html | string | number | false | undefined | readonly Content[];

/** Characters that are markup, or that are invisible and could reorder what is around them. */
const UNSAFE = /[&<>"']|[\p{Cc}\p{Bidi_Control}]/gu;

function escaped(character: string): string {
  const code = character.charCodeAt(0);
  return `&<>"'`.includes(character) ? `&#${code};` : `\\u${code.toString(16).padStart(4, '0')}`;
}

function markupOf(content: Content): string {
  if (content instanceof Html) return content.text;
  if (content === false || content === undefined) return '';
  if (typeof content === 'number') return String(Math.round(content * 100) / 100);
  return typeof content === 'string' ? content.replace(UNSAFE, escaped) : content.map(markupOf).join('');
}

/** Builds markup, in which text is always text. Named so that no formatter rewrites what is inside. */
export function markup(parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.reduce((text, part, index) => text + markupOf(values[index - 1]) + part));
}

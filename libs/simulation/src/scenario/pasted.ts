const FENCED = /^(\s*)```\w*[ \t]*(\n[^]*\n)```$/;
const JSON_COMMENT = /^[ \t]*\/\//gm;
const LAYOUT = /^[ \u00a0-]*(?:[\w.-]{1,64}:[ \u00a0]+)?/gm;
const BLOCK_SCALAR = /[:-][ \u00a0][|>]/;

/**
 * Undoes what copying from a web page or a chat adds: a code fence, lines of comment in JSON, and no-break
 * spaces in the layout. Every line keeps its number. In a block of text those spaces may be meant, so a file
 * with one keeps them.
 */
export function asTyped(pasted: string): string {
  const unfenced = pasted.trimEnd().match(FENCED)?.slice(1).join('') ?? pasted;
  const text = unfenced.trimStart().match(/^(?:\{|\/\/)/) ? unfenced.replace(JSON_COMMENT, '#') : unfenced;
  if (!text.includes('\u00a0') || BLOCK_SCALAR.test(text)) return text;
  return text.replace(LAYOUT, (layout) => layout.replaceAll('\u00a0', ' '));
}

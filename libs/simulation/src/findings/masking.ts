/** A run of this many characters that a secret also has is taken to be a piece of it. */
const PIECE_LENGTH = 6;
const TEXT_LENGTH_MAX = 300;

/** A secret as it is, and as code commonly writes it. Base64 depends on where in a longer text it starts. */
function formsOf(secret: string): string[] {
  const bytes = Buffer.from(secret);
  const base64 = [0, 1, 2].map((skipped) => bytes.subarray(skipped).toString('base64'));
  const escaped = [encodeURIComponent(bytes.toString()), JSON.stringify(secret).slice(1, -1)];
  const hex = Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0'));
  const lists = ['', ' ', ':']
    .map((between) => hex.join(between))
    .concat(bytes.join(), bytes.join(', '), bytes.join(' '));
  const encoded = [...base64, ...escaped, ...lists];
  return [secret, ...encoded.filter(({ length }) => length >= PIECE_LENGTH)].map(folded);
}

/** Unlike `toLowerCase`, this keeps the length. */
function folded(text: string): string {
  return text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

/** Firmware's own text, cut short, without the secrets or any piece of one, as an error of JSON.parse quotes. */
export function masked(whole: string, secrets: readonly string[]): string {
  const text = whole.slice(0, TEXT_LENGTH_MAX + PIECE_LENGTH);
  const searched = folded(text);
  const hidden = new Array<boolean>(text.length).fill(false);
  for (const form of secrets.flatMap(formsOf)) {
    const length = Math.min(form.length, PIECE_LENGTH);
    for (let at = 0; at + length <= text.length; at++)
      if (form.includes(searched.slice(at, at + length))) hidden.fill(true, at, at + length);
  }
  const shown = hidden
    .slice(0, TEXT_LENGTH_MAX)
    .map((hide, at) => (!hide ? text[at] : hidden[at - 1] ? '' : '[secret]'));
  return shown.join('') + (whole.length > TEXT_LENGTH_MAX ? '…' : '');
}

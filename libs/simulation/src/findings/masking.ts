/** A run of this many characters that a secret also has is taken to be a piece of it. */
const PIECE_LENGTH = 6;
const TEXT_LENGTH_MAX = 300;

/** Firmware's own text, cut short, without the secrets or any piece of one, as an error of JSON.parse quotes. */
export function masked(whole: string, secrets: readonly string[]): string {
  const text = whole.slice(0, TEXT_LENGTH_MAX + PIECE_LENGTH);
  const hidden = new Array<boolean>(text.length).fill(false);
  for (const secret of secrets) {
    const length = Math.min(secret.length, PIECE_LENGTH);
    for (let at = 0; at + length <= text.length; at++)
      if (secret.includes(text.slice(at, at + length))) hidden.fill(true, at, at + length);
  }
  const shown = hidden
    .slice(0, TEXT_LENGTH_MAX)
    .map((hide, at) => (!hide ? text[at] : hidden[at - 1] ? '' : '[secret]'));
  return shown.join('') + (whole.length > TEXT_LENGTH_MAX ? '…' : '');
}

import { distance } from 'fastest-levenshtein';

/** Something a user gave us is wrong. The message says where, what, and what to do. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

const QUOTE_LENGTH_MAX = 80;

/** A user's value as it appears in a message: as JSON, and cut short. */
export function quote(value: unknown): string {
  const text = typeof value === 'number' ? String(value) : jsonOf(value);
  return text.length > QUOTE_LENGTH_MAX ? `${text.slice(0, QUOTE_LENGTH_MAX)}…` : text;
}

function jsonOf(value: unknown): string {
  try {
    return JSON.stringify(value) ?? 'nothing';
  } catch {
    // JSON.parse reads a depth of nesting that this cannot write.
    return 'a deeply nested value';
  }
}

const CHOICES_LISTED_MAX = 12;

/** A sentence that helps with a wrong word: the choice it resembles, or else the choices, or `ifNone`. */
export function suggest(word: string, choices: readonly string[], ifNone = ''): string {
  if (choices.length === 0) return ifNone;
  const wanted = word.slice(0, QUOTE_LENGTH_MAX).toLowerCase();
  const [nearest] = choices
    .map((choice) => ({ choice, edits: distance(wanted, choice.toLowerCase()) }))
    .sort((a, b) => a.edits - b.edits);
  if (nearest && nearest.edits <= Math.max(2, wanted.length / 3) && nearest.edits < wanted.length) {
    return `Did you mean ${quote(nearest.choice)}?`;
  }
  const [whole, another] = choices.filter(
    (choice) => wanted.length > 3 && choice.toLowerCase().includes(wanted),
  );
  if (whole && choices.length > CHOICES_LISTED_MAX)
    return `Did you mean ${quote(whole)}${another ? ` or ${quote(another)}` : ''}?`;
  const more = choices.length > CHOICES_LISTED_MAX ? ', …' : '.';
  return `Use one of: ${choices.slice(0, CHOICES_LISTED_MAX).join(', ')}${more}`;
}

/** Runs `read`, and puts `place` in front of the message if it finds bad input. */
export function within<T>(place: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${place}: ${error.message}`) : error;
  }
}

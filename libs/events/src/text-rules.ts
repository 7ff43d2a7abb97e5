import { InputError, quote } from './input-error';

export const DEVICE_ID_LENGTH_MAX = 256;
export const FLEET_NAME_LENGTH_MAX = 128;

/** Half of a surrogate pair has no UTF-8 form, so two different ids could be stored as one. */
const LONE_SURROGATE = /\p{Surrogate}/u;

/** Any Unicode text up to a length in characters. A number is read as its digits. */
export function readText(value: unknown, lengthMax: number): string {
  const text = typeof value === 'number' && Number.isSafeInteger(value) ? String(value) : value;
  if (typeof text !== 'string') throw new InputError(`${quote(value)} is not text. Put it in quotes.`);
  if (text.length > lengthMax && (text.length > 2 * lengthMax || [...text].length > lengthMax)) {
    throw new InputError(`${quote(text)} is longer than the limit of ${lengthMax} characters.`);
  }
  if (LONE_SURROGATE.test(text)) throw new InputError(`${quote(text)} is not valid Unicode.`);
  return text;
}

export function readName(value: unknown, lengthMax: number): string {
  if (value === '') throw new InputError('must not be empty.');
  return readText(value, lengthMax);
}

export function readDeviceId(value: unknown): string {
  return readName(value, DEVICE_ID_LENGTH_MAX);
}

/** A fleet's name is a segment of every URL, where `.` and `..` would be resolved away. */
export function readFleetName(value: unknown): string {
  const name = readName(value, FLEET_NAME_LENGTH_MAX);
  if (name === '.' || name === '..' || /\p{Cc}/u.test(name)) {
    throw new InputError(`${quote(name)} cannot name a fleet. Use printable text other than "." and "..".`);
  }
  return name;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

import { InputError, quote } from './input-error';

export const DEVICE_ID_LENGTH_MAX = 256;
export const FLEET_NAME_LENGTH_MAX = 128;
export const CAUSE_LENGTH_MAX = 256;
export const CONFIG_KEY_LENGTH_MAX = 100;
export const CONFIG_VALUE_LENGTH_MAX = 4096;

/** The fleet that /v1 serves unless it is told another. */
export const DEFAULT_FLEET = 'default';

/** Half of a surrogate pair has no UTF-8 form, so two different ids could be stored as one. */
const LONE_SURROGATE = /\p{Surrogate}/u;

export function isLongerThan(text: string, characters: number): boolean {
  return text.length > characters && (text.length > 2 * characters || [...text].length > characters);
}

/** Any Unicode text up to a length in characters. A number is read as its digits. */
export function readText(value: unknown, lengthMax: number): string {
  const text = typeof value === 'number' && Number.isSafeInteger(value) ? String(value) : value;
  if (typeof text !== 'string') throw new InputError(`${quote(value)} is not text. Put it in quotes.`);
  if (isLongerThan(text, lengthMax)) {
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

/** '' is no cause. */
export function readCause(value: unknown): string {
  return readText(value, CAUSE_LENGTH_MAX);
}

/** A fleet's name is a segment of every URL, where `.` and `..` would be resolved away. */
export function readFleetName(value: unknown): string {
  const name = readName(value, FLEET_NAME_LENGTH_MAX);
  if (name === '.' || name === '..' || /\p{Cc}/u.test(name)) {
    throw new InputError(`${quote(name)} cannot name a fleet. Use printable text other than "." and "..".`);
  }
  return name;
}

/** A key that the config service can hold. A device can ask only for those that are ASCII. */
export function readConfigKey(value: unknown): string {
  const key = readName(value, CONFIG_KEY_LENGTH_MAX);
  if (/\p{Cc}/u.test(key)) throw new InputError(`${quote(key)} has a control character. Use printable text.`);
  return key;
}

/** It may be a secret, so no message quotes it. */
export function readConfigValue(text: string): string {
  const max = CONFIG_VALUE_LENGTH_MAX;
  if (isLongerThan(text, max)) throw new InputError(`is longer than the limit of ${max} characters.`);
  if (LONE_SURROGATE.test(text)) throw new InputError('is not valid Unicode.');
  return text;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

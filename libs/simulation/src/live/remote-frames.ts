import { InputError, isRecord } from '@fleet-twin/events';

// Frames are JSON. Wherever bytes may stand, they are written as {"base64": "…"}.

const NESTING_MAX = 8;

export function parseFrame(text: string): unknown {
  let frame: unknown;
  try {
    frame = JSON.parse(text);
  } catch {
    throw new InputError('The frame is not JSON.');
  }
  return withBytes(frame, 0);
}

/** Changes the value in place. */
function withBytes(value: unknown, depth: number): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (depth === NESTING_MAX)
    throw new InputError(`The frame is nested deeper than the limit of ${NESTING_MAX} levels.`);
  if (isRecord(value) && typeof value.base64 === 'string' && Object.keys(value).length === 1) {
    if (/^[\w+/-]*={0,2}$/.test(value.base64)) return Buffer.from(value.base64, 'base64');
    throw new InputError('The frame has a "base64" that is not Base64.');
  }
  const parts = value as Record<string, unknown>;
  for (const key of Array.isArray(value) ? value.keys() : Object.keys(parts))
    if (typeof parts[key] === 'object') parts[key] = withBytes(parts[key], depth + 1);
  return value;
}

export function writeReply(id: string | number | null, result: unknown): string {
  // A replacer takes JSON.stringify off its fast path, so only a result that needs one gets it.
  return JSON.stringify({ id, result }, holdsBytes(result) ? inBase64 : undefined);
}

function holdsBytes(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return ArrayBuffer.isView(value) || Object.values(value).some(holdsBytes);
}

function inBase64(_: string, value: unknown): unknown {
  return ArrayBuffer.isView(value) ? { base64: Buffer.from(value as Uint8Array).toString('base64') } : value;
}

/** Bytes, a list of them, or text as UTF-8. */
export function readBytes(value: unknown): Uint8Array {
  if (Buffer.isBuffer(value)) return value;
  if (typeof value === 'string') return Buffer.from(value);
  if (Array.isArray(value) && value.every((byte) => typeof byte === 'number' && byte === (byte & 0xff)))
    return Uint8Array.from(value as number[]);
  throw new InputError('must be text, a list of bytes or {"base64": "…"}.');
}

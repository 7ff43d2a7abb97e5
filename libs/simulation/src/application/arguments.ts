import { CALL_STATUSES, type CallStatus, quote, type SystemCall } from '@fleet-twin/events';
import type { Refusal } from '@fleet-twin/firmware';
import { Status } from '@fleet-twin/microvisor';

// Values on their way between firmware, which may be untyped JavaScript, and the kernel.

const encoder = new TextEncoder();

export function bytesOf(what: string, data: string | Uint8Array): Uint8Array {
  if (typeof data === 'string') return encoder.encode(data);
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  throw new TypeError(`${what} must be text or bytes.`);
}

export function countOf(what: string, value: number): number {
  if (Number.isInteger(value) && value >= 0) return value;
  throw new RangeError(`${what} must be a whole number, not ${quote(value)}.`);
}

export function nameOf(status: number): CallStatus {
  return CALL_STATUSES[status]!;
}

export function refusalOf(status: number): Refusal {
  return CALL_STATUSES[status] as Refusal;
}

export function mustSucceed(call: SystemCall, status: number): void {
  if (status !== Status.OKAY) throw new Error(`${call} failed with ${nameOf(status)}.`);
}

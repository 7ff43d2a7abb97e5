import type { Memory } from './memory';
import { Status } from './status';

/** A range of the application's RAM that the kernel fills at one end and empties at the other. */
export interface CircularBuffer {
  readonly address: number;
  readonly size: number;
  /** The offset of the oldest byte held. */
  start: number;
  used: number;
}

export const BUFFER_BLOCK_BYTES = 512;
/** What a message, and each part of it, takes of a buffer beside its text. Microvisor's is unpublished. */
export const FRAMING_BYTES = 8;

export function emptyBuffer(address: number, size: number): CircularBuffer {
  return { address, size, start: 0, used: 0 };
}

export function checkBuffer({ address, size }: CircularBuffer, blockBytes: number): number {
  if (size === 0 || size % blockBytes !== 0) return Status.INVALIDBUFFERSIZE;
  return address % blockBytes === 0 ? Status.OKAY : Status.INVALIDBUFFERALIGNMENT;
}

export function space(buffer: CircularBuffer): number {
  return buffer.size - buffer.used;
}

/** The bytes must fit. */
export function append(memory: Memory, buffer: CircularBuffer, bytes: Uint8Array): void {
  const end = (buffer.start + buffer.used) % buffer.size;
  const beforeWrap = buffer.size - end;
  memory.write(buffer.address + end, bytes.length > beforeWrap ? bytes.subarray(0, beforeWrap) : bytes);
  if (bytes.length > beforeWrap) memory.write(buffer.address, bytes.subarray(beforeWrap));
  buffer.used += bytes.length;
}

export function consume(buffer: CircularBuffer, count: number): void {
  buffer.start = (buffer.start + count) % buffer.size;
  buffer.used -= count;
}

/** Removes the oldest bytes, and returns them. */
export function takeOldest(memory: Memory, buffer: CircularBuffer, countMax: number): Uint8Array {
  const { address, size, start, used } = buffer;
  const count = Math.min(countMax, used);
  consume(buffer, count);
  if (start + count <= size) return memory.read(address + start, count);
  const bytes = new Uint8Array(count);
  bytes.set(memory.read(address + start, size - start));
  bytes.set(memory.read(address, start + count - size), size - start);
  return bytes;
}

import { sum } from '../statistics';

// Redis 7 keeps a fleet's twins as the fields of one hash. Each has an entry of three pointers, a string for
// the device's id and one for the twin, and the hash has a table of pointers whose length is a power of two.

const POINTER_BYTES = 8;
const ENTRY_BYTES = 3 * POINTER_BYTES;

/** How many there are of each length in bytes. */
export type Lengths = readonly (readonly [bytes: number, count: number])[];

export interface TwinLengths {
  readonly ids: Lengths;
  readonly twins: Lengths;
}

export function countOf(lengths: Lengths): number {
  return sum(lengths.map(([, count]) => count));
}

/** Of the ids and the twins themselves. */
export function storedBytes({ ids, twins }: TwinLengths): number {
  return sum([...ids, ...twins].map(([bytes, count]) => bytes * count));
}

/** jemalloc's size classes: steps of 16, and from 128 on four to each doubling. */
function allocated(bytes: number): number {
  if (bytes <= 8) return 8;
  const step = Math.max(16, 2 ** (Math.ceil(Math.log2(bytes)) - 3));
  return Math.ceil(bytes / step) * step;
}

/** A string has a header that grows with its length, and a zero at its end. */
function stringBytes(length: number): number {
  const header = length < 32 ? 1 : length < 2 ** 8 ? 3 : length < 2 ** 16 ? 5 : 9;
  return allocated(header + length + 1);
}

/** What `used_memory` grows by for this many twins like those measured. */
export function redisBytes({ ids, twins }: TwinLengths, devices: number): number {
  const strings = sum([...ids, ...twins].map(([bytes, count]) => stringBytes(bytes) * count));
  const table = POINTER_BYTES * 2 ** Math.ceil(Math.log2(devices));
  return (strings / countOf(twins) + allocated(ENTRY_BYTES)) * devices + table;
}

import { createBench } from '../index';
import { RAM_END, RAM_START, Status } from './header';

export const MILLISECOND_US = 1000;
export const SECOND_US = 1_000_000;

/** Fills fresh memory, so that a test can tell what Microvisor left alone. */
export const BLANK = '~';

/** Null, across each edge of RAM, and past it. The object must be longer than `alignment`. */
export function badPointers(alignment = 2) {
  return [0, RAM_START - alignment, RAM_END - alignment, RAM_END];
}

export function ok(status) {
  expect(status).toBe(Status.OKAY);
}

/** Stands in for C firmware: it lays data out in the RAM of a bench, and reads it back. */
export class Application {
  mv;
  private free = RAM_START;

  constructor(options = {}) {
    this.mv = createBench(options);
  }

  allocate(size, alignment = 8, fill = BLANK.charCodeAt(0)) {
    const address = Math.ceil(this.free / alignment) * alignment;
    this.free = address + size;
    this.mv.memory.write(address, new Uint8Array(size).fill(fill));
    return address;
  }

  /** Room for a call to write one number. */
  out() {
    return this.allocate(8);
  }

  /** A struct of 32-bit fields, each under its offset. */
  struct(fields: Record<number, number>) {
    const address = this.allocate(4 * Object.keys(fields).length);
    for (const [offset, value] of Object.entries(fields)) this.setU32(address + Number(offset), value);
    return address;
  }

  /** An array of structs that are all of one size. */
  array(structs: Record<number, number>[]) {
    const fields = structs.flatMap((struct, index) =>
      Object.entries(struct).map(([offset, value], _, all) => [
        4 * all.length * index + Number(offset),
        value,
      ]),
    );
    return this.struct(Object.fromEntries(fields));
  }

  variable(value) {
    return this.struct({ 0: value });
  }

  /** One byte for each character, and no terminator. */
  string(text) {
    const address = this.allocate(text.length);
    this.mv.memory.write(address, Buffer.from(text, 'latin1'));
    return address;
  }

  setU32(address, value) {
    const bytes = Buffer.alloc(4);
    bytes.writeUInt32LE(value);
    this.mv.memory.write(address, bytes);
  }

  bytes(address, length) {
    return Buffer.from(this.mv.memory.read(address, length));
  }

  u32(address) {
    return this.bytes(address, 4).readUInt32LE();
  }

  u64(address) {
    return Number(this.bytes(address, 8).readBigUInt64LE());
  }

  text(address, length) {
    return this.bytes(address, length).toString('latin1');
  }

  /** All that was allocated, and the end of RAM, where a write through a bad pointer would begin. */
  snapshot() {
    return Buffer.concat([this.bytes(RAM_START, this.free - RAM_START), this.bytes(RAM_END - 512, 512)]);
  }

  /** Long enough for several round trips. */
  settle() {
    this.mv.advance(SECOND_US);
  }

  microseconds() {
    const out = this.out();
    ok(this.mv.mvGetMicroseconds(out));
    return this.u64(out);
  }

  wallTime() {
    const out = this.out();
    ok(this.mv.mvGetWallTime(out));
    return this.u64(out);
  }
}

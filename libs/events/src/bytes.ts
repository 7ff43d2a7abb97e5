import { InputError } from './input-error';

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
const VARINT_BYTES_MAX = 8;
/** Scratch space for decoding short text, by length. */
const CODE_LISTS = Array.from({ length: 49 }, (_, length) => Array.from({ length }, () => 0));

/** The same memory, for a library that wants Node's type. */
export function asBuffer({ buffer, byteOffset, length }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, length);
}

/** Appends varints (LEB128) and length-prefixed UTF-8 to a buffer that grows. */
export class ByteWriter {
  length = 0;
  private buffer: Uint8Array;

  constructor(capacity = 1024) {
    this.buffer = new Uint8Array(capacity);
  }

  /** Any whole number from 0 to 2^53 - 1. */
  varint(value: number): void {
    this.reserve(VARINT_BYTES_MAX);
    const { buffer } = this;
    let { length } = this;
    let rest = value | 0;
    if (value > 0x7fff_ffff) {
      // The low 28 bits go first, which leaves few enough for integer arithmetic.
      for (let shift = 0; shift < 28; shift += 7) buffer[length++] = (rest >> shift) | 0x80;
      rest = (value / 2 ** 28) | 0;
    }
    for (; rest > 0x7f; rest >>= 7) buffer[length++] = rest | 0x80;
    buffer[length++] = rest;
    this.length = length;
  }

  /** A sign, then a magnitude: doubling the value, as zigzag does, could pass 2^53. */
  signed(value: number): void {
    const magnitude = Math.abs(value);
    const low = magnitude & 0x3f;
    this.varint((low << 1) | (value < 0 ? 1 : 0));
    this.varint((magnitude - low) / 64);
  }

  text(text: string): void {
    if (text.length > 0x7f || !this.shortAscii(text)) {
      const utf8 = encoder.encode(text);
      this.varint(utf8.length);
      this.raw(utf8);
    }
  }

  raw(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** As `raw`, for a few bytes out of many, of which a view would cost more than the copy. */
  copy(bytes: Uint8Array, from: number, to: number): void {
    this.reserve(to - from);
    const { buffer } = this;
    let { length } = this;
    for (let at = from; at < to; at++) buffer[length++] = bytes[at]!;
    this.length = length;
  }

  zeros(count: number): void {
    this.reserve(count);
    this.buffer.fill(0, this.length, (this.length += count));
  }

  /** What has been written. It shares the writer's memory. */
  view(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  /** Most ids are short ASCII, for which a loop is several times faster than a call to the encoder. */
  private shortAscii(text: string): boolean {
    this.reserve(text.length + 1);
    const { buffer } = this;
    let { length } = this;
    buffer[length++] = text.length;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code > 0x7f) return false;
      buffer[length++] = code;
    }
    this.length = length;
    return true;
  }

  private reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const grown = new Uint8Array(Math.max(this.buffer.length * 2, this.length + count));
    grown.set(this.view());
    this.buffer = grown;
  }
}

/** Reads what a ByteWriter wrote. Damaged input throws an InputError. */
export class ByteReader {
  position = 0;
  private previous = '';

  constructor(private readonly bytes: Uint8Array) {}

  get done(): boolean {
    return this.position >= this.bytes.length;
  }

  varint(): number {
    const first = this.bytes[this.position++] ?? this.cutShort();
    if (first < 0x80) return first;
    let value = first & 0x7f;
    for (let count = 1, scale = 128; count < VARINT_BYTES_MAX; count++, scale *= 128) {
      const byte = this.bytes[this.position++] ?? this.cutShort();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80 && value <= Number.MAX_SAFE_INTEGER) return value;
    }
    throw new InputError('a number in the packed data is too large.');
  }

  signed(): number {
    const low = this.varint();
    const magnitude = this.varint() * 64 + (low >> 1);
    return low & 1 ? 0 - magnitude : magnitude;
  }

  text(): string {
    const length = this.varint();
    if (length === 0) return '';
    return this.shortAscii(length) ?? this.utf8(length);
  }

  /** Reads a text that was skipped, and stays where it is. */
  textAt(position: number): string {
    const before = this.position;
    this.position = position;
    const text = this.text();
    this.position = before;
    return text;
  }

  /** As in the writer, a loop beats the decoder. It also finds a repeat of the text before, which is reused. */
  private shortAscii(length: number): string | undefined {
    const { bytes, position, previous } = this;
    const codes = CODE_LISTS[length];
    if (!codes || position + length > bytes.length) return undefined;
    let repeats = previous.length === length;
    for (let index = length - 1; index >= 0; index--) {
      const code = bytes[position + index]!;
      if (code > 0x7f) return undefined;
      codes[index] = code;
      repeats &&= code === previous.charCodeAt(index);
    }
    this.position += length;
    return repeats ? previous : (this.previous = String.fromCharCode(...codes));
  }

  private utf8(length: number): string {
    const utf8 = this.raw(length);
    try {
      return decoder.decode(utf8);
    } catch {
      throw new InputError('text in the packed data is not UTF-8.');
    }
  }

  /** The next bytes. They share the input's memory. */
  raw(count: number): Uint8Array {
    this.skip(count);
    return this.bytes.subarray(this.position - count, this.position);
  }

  skip(count: number): void {
    if (this.position + count > this.bytes.length) this.cutShort();
    this.position += count;
  }

  rest(): Uint8Array {
    return this.raw(this.bytes.length - this.position);
  }

  private cutShort(): never {
    throw new InputError('the packed data is cut short.');
  }
}

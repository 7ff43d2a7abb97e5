import iconv from 'iconv-lite';
import { refuseBinary, SIGNATURE_BYTES } from './signatures';

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
/** A run of non-ASCII bytes is held back until it ends, but not without limit. */
const HELD_BYTES_MAX = 1024 * 1024;

export function join(first: Uint8Array, second: Uint8Array): Uint8Array {
  if (first.length === 0) return second;
  const bytes = new Uint8Array(first.length + second.length);
  bytes.set(first);
  bytes.set(second, first.length);
  return bytes;
}

/** By its byte-order mark or, since every format we read starts in ASCII, by where the zero bytes are. */
function wideEncoding(bytes: Uint8Array): string | undefined {
  const [a, b, c, d] = bytes;
  if (b === undefined) return undefined;
  // Zeros that do not come again are noise, as a serial capture often starts with.
  const recurs = (from: number, step: number) =>
    bytes.length <= from ||
    bytes.subarray(from, SIGNATURE_BYTES).some((byte, index) => byte === 0 && index % step === 0);
  if ((a === 0xff && b === 0xfe) || (a !== 0 && b === 0 && recurs(3, 2)))
    return c === 0 && d === 0 ? 'utf-32le' : 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b !== 0 && recurs(2, 2))) return 'utf-16be';
  return a === 0 && b === 0 && d !== 0 && recurs(4, 4) ? 'utf-32be' : undefined;
}

/**
 * Turns a file's bytes into text, a chunk at a time, however it was saved: UTF-8, UTF-16 or UTF-32, with or
 * without a byte-order mark, or Windows-1252.
 */
export class TextReader {
  private guessedCodePage = false;
  private held: Uint8Array = new Uint8Array();
  private sniffed = false;
  private wide: ReturnType<typeof iconv.getDecoder> | undefined;
  private started = false;
  private wideName: string | undefined;

  constructor(private readonly file: string) {}

  get encoding(): string {
    return this.wideName?.toUpperCase() ?? (this.guessedCodePage ? 'Windows-1252' : 'UTF-8');
  }

  /** What was guessed, for the user to check. */
  get warnings(): string[] {
    const guess =
      'some text is not UTF-8, and was read as Windows-1252. If names look wrong, save it as UTF-8.';
    return this.guessedCodePage ? [`${this.file}: ${guess}`] : [];
  }

  /** Pass `last` with the final chunk, which may be empty. */
  read(chunk: Uint8Array, last: boolean): string {
    let text = this.decode(join(this.held, chunk), last);
    if (text === '') return text;
    if (!this.started) text = text.replace(/^\uFEFF+/, '');
    this.started = true;
    return text;
  }

  private decode(bytes: Uint8Array, last: boolean): string {
    this.held = bytes;
    if (!this.sniffed) {
      if (bytes.length < SIGNATURE_BYTES && !last) return '';
      refuseBinary(this.file, bytes);
      this.wideName = wideEncoding(bytes);
      this.wide = this.wideName === undefined ? undefined : iconv.getDecoder(this.wideName);
      this.sniffed = true;
    }
    let end = this.wide || last ? bytes.length : bytes.findLastIndex((byte) => byte < 0x80) + 1;
    if (bytes.length - end > HELD_BYTES_MAX) end = bytes.length;
    this.held = Uint8Array.from(bytes.subarray(end));
    if (!this.wide) return this.decodeNarrow(bytes.subarray(0, end));
    return this.wide.write(Buffer.from(bytes)) + ((last && this.wide.end()) || '');
  }

  /** Judges each run of non-ASCII bytes alone, so that the result does not depend on where chunks are cut. */
  private decodeNarrow(bytes: Uint8Array): string {
    return (
      tryUtf8(bytes) ??
      iconv.decode(bytes, 'latin1').replace(/[\x80-\xff]+/g, (run) => {
        const runBytes = iconv.encode(run, 'latin1');
        const text = tryUtf8(runBytes);
        if (text === undefined) this.guessedCodePage = true;
        return text ?? iconv.decode(runBytes, 'windows-1252');
      })
    );
  }
}

function tryUtf8(bytes: Uint8Array): string | undefined {
  try {
    return utf8.decode(bytes);
  } catch {
    return undefined;
  }
}

/** A small file that is read whole. Every line ends in \n, unless their ends are to be kept. */
export function readTextFile(
  bytes: Uint8Array,
  file: string,
  lineEnds: 'unified' | 'kept' = 'unified',
): { text: string; warnings: string[] } {
  const reader = new TextReader(file);
  const text = reader.read(bytes, true);
  return { text: lineEnds === 'kept' ? text : text.replace(/\r\n?/g, '\n'), warnings: reader.warnings };
}

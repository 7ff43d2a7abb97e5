const BEATS = 0;
const NAME_LENGTH = 1;
const WORDS_BYTES = 8;
const NAME_BYTES_MAX = 1024;

/**
 * Lets another thread see that this one is inside a user's code, and whose. That is the only way to catch a
 * loop which makes no calls at all.
 */
export class Pulse {
  private readonly words: Int32Array;
  private readonly name: Uint8Array;
  private entered: string | undefined;

  constructor(readonly memory = new SharedArrayBuffer(WORDS_BYTES + NAME_BYTES_MAX)) {
    this.words = new Int32Array(memory, 0, 2);
    this.name = new Uint8Array(memory, WORDS_BYTES);
  }

  /** The count of beats is odd while the code runs. */
  inside<T>(firmware: string, code: () => T): T {
    if (firmware !== this.entered) {
      const bytes = Buffer.from((this.entered = firmware)).subarray(0, NAME_BYTES_MAX);
      this.name.set(bytes);
      this.words[NAME_LENGTH] = bytes.length;
    }
    Atomics.add(this.words, BEATS, 1);
    try {
      return code();
    } finally {
      Atomics.add(this.words, BEATS, 1);
    }
  }

  /** Undefined while no firmware runs. Two equal readings mean that it has not come out in between. */
  read(): { beat: number; firmware: string } | undefined {
    const beat = Atomics.load(this.words, BEATS);
    if (beat % 2 === 0) return undefined;
    return { beat, firmware: Buffer.from(this.name.slice(0, this.words[NAME_LENGTH])).toString() };
  }
}

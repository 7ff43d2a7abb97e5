import type { TextSink } from './lines';

const KEY_OF_OBJECTS = /("[^"\\\r\n]{1,100}")\s{0,100}:\s{0,100}\[\s{0,200}\{/g;
/** The most that the key and what follows it can span. */
const OPENING_LENGTH_MAX = 504;

/** The keys, in their quotes, under which a sample holds an array of objects. */
export function keysOfArrays(sample: string): string[] {
  return [...new Set(Array.from(sample.matchAll(KEY_OF_OBJECTS), ([, key]) => key!))];
}

/** Passes on only the arrays of objects under the wanted keys, and the line ends around them, so that `{"events":[…]}` streams. */
export class Unwrapper implements TextSink {
  private held = '';
  private depth = 0;
  private inString = false;
  private escaped = false;

  constructor(
    private readonly isWanted: (key: string) => boolean,
    private readonly inner: TextSink,
  ) {}

  read(chunk: string, last: boolean): void {
    const text = this.held + chunk;
    this.held = '';
    let kept = '';
    for (let at = 0; at < text.length;) {
      const start = this.depth > 0 ? at : this.arrayAfter(text, at);
      if (start === -1) {
        this.held = text.slice(Math.max(at, text.length - OPENING_LENGTH_MAX));
        kept += lineEndsOf(text.slice(at, text.length - this.held.length));
        break;
      }
      const end = this.arrayEnd(text, start);
      kept += lineEndsOf(text.slice(at, start)) + text.slice(start, end);
      at = end;
    }
    this.inner.read(kept, last);
  }

  private arrayAfter(text: string, from: number): number {
    for (const { 0: opening, 1: key, index } of text.slice(from).matchAll(KEY_OF_OBJECTS))
      if (this.isWanted(key!)) return from + index + opening.lastIndexOf('[');
    return -1;
  }

  private arrayEnd(text: string, from: number): number {
    for (let index = from; index < text.length; index++) {
      const character = text[index];
      if (this.inString) {
        this.inString = character !== '\n' && (this.escaped || character !== '"');
        this.escaped = !this.escaped && character === '\\';
      } else if (character === '"') this.inString = true;
      else if (character === '[') this.depth++;
      else if (character === ']' && --this.depth === 0) return index + 1;
    }
    return text.length;
  }
}

function lineEndsOf(text: string): string {
  return text.replace(/[^\r\n]+/g, '');
}

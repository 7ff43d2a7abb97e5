export const RECORD_LENGTH_MAX = 64 * 1024;
export const TOO_LONG = `the record is longer than the limit of ${RECORD_LENGTH_MAX} characters.`;

/** Takes a file's text a chunk at a time. `last` comes with the final chunk, which may be empty. */
export interface TextSink {
  read(text: string, last: boolean): void;
}

/** `before` is what ended the line before it. A line past the limit is cut, but stays longer than the limit. */
export interface Line {
  readonly line: number;
  readonly text: string;
  readonly before: string;
}

/** Cuts a stream of text into lines, however they end. */
export class LineReader implements TextSink {
  private line = 1;
  private held = '';
  private before = '';
  private afterReturn = false;

  constructor(private readonly onLine: (line: Line) => void) {}

  read(text: string, last: boolean): void {
    const ends = /\r\n?|\n/g;
    if (this.afterReturn && text.startsWith('\n')) [ends.lastIndex, this.before] = [1, '\r\n'];
    if (text !== '') this.afterReturn = text.endsWith('\r');
    let start = ends.lastIndex;
    for (let end = ends.exec(text); end; end = ends.exec(text)) {
      this.hold(text.slice(start, end.index));
      this.finish(end[0]);
      start = ends.lastIndex;
    }
    this.hold(text.slice(start));
    if (last && this.held !== '') this.finish('');
  }

  private hold(text: string): void {
    if (this.held.length <= RECORD_LENGTH_MAX) this.held += text;
  }

  private finish(end: string): void {
    const { held: text, before } = this;
    [this.held, this.before] = ['', end];
    this.onLine({ line: this.line++, text, before });
  }
}

/** The first lines of a sample. */
export function linesOf(sample: string, limit = Infinity): string[] {
  return sample.split(/\r\n?|\n/, Math.min(limit, sample.length + 1));
}

/** A slice of a string keeps the whole chunk that it was cut from alive. This copy does not. */
export function detached<Value>(value: Value): Value {
  return JSON.parse(JSON.stringify(value)) as Value;
}

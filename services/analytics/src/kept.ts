interface Entry {
  readonly subject: string;
  readonly stamp: string;
  readonly value: Promise<unknown>;
  readonly expiry: NodeJS.Timeout;
  bytes: number;
}

const ENTRY_BYTES = 1024;
const KEPT_MS = 15 * 60_000;

/** What has been worked out from the history, for as long as that keeps its stamp. The least lately used goes first. */
export class Kept {
  private readonly entries = new Map<string, Entry>();
  private bytes = 0;

  constructor(private readonly bytesMax: number) {}

  /**
   * Callers that come while it is being made share it. A failure is not kept. Keys with one `subject` have one stamp,
   * so a new stamp ends them all: a fleet that keeps changing would otherwise fill this with what nobody can use.
   */
  of<Value>(
    key: string,
    stamp: string,
    make: () => Promise<Value>,
    bytesOf: (value: Value) => number,
    subject = key,
  ): Promise<Value> {
    const known = this.entries.get(key);
    if (known?.stamp === stamp) {
      this.entries.delete(key);
      this.entries.set(key, known);
      known.expiry.refresh();
      return known.value as Promise<Value>;
    }
    for (const [other, entry] of this.entries)
      if (entry.subject === subject && entry.stamp !== stamp) this.forget(other);
    const value = make();
    const expiry = setTimeout(() => this.forget(key), KEPT_MS).unref();
    const entry = { subject, stamp, value, bytes: 0, expiry };
    this.entries.set(key, entry);
    value.then(
      (made) => this.entries.get(key) === entry && this.weigh(entry, ENTRY_BYTES + bytesOf(made)),
      () => this.entries.get(key) === entry && this.forget(key),
    );
    return value;
  }

  private weigh(entry: Entry, bytes: number): void {
    this.bytes += entry.bytes = bytes;
    for (const key of this.entries.keys()) {
      if (this.bytes <= this.bytesMax) return;
      this.forget(key);
    }
  }

  private forget(key: string): void {
    const entry = this.entries.get(key);
    if (!entry) return;
    clearTimeout(entry.expiry);
    this.bytes -= entry.bytes;
    this.entries.delete(key);
  }
}

const BRANCHES = 4;
const STRIDE = 3;
const ROOM_MIN = 1024;

/** A priority queue of (time, order, payload) numbers, least time and then least order first. */
export class TimeHeap {
  private size = 0;
  private entries = new Float64Array(ROOM_MIN * STRIDE).fill(Infinity, 0, 1);

  /** Infinity if the heap is empty. */
  get firstTime(): number {
    return this.entries[0]!;
  }

  get firstOrder(): number {
    return this.entries[1]!;
  }

  /** `order` must be higher than any before it. */
  push(time: number, order: number, payload: number): void {
    if (this.size * STRIDE === this.entries.length) this.makeRoom(this.size + (this.size >> 1));
    const { entries } = this;
    let index = this.size++;
    while (index > 0) {
      const parent = (index - 1) >> 2;
      if (entries[parent * STRIDE]! <= time) break;
      move(entries, parent, index);
      index = parent;
    }
    entries[index * STRIDE] = time;
    entries[index * STRIDE + 1] = order;
    entries[index * STRIDE + 2] = payload;
  }

  /** Removes the first entry, and returns its payload. */
  pop(): number {
    const { entries } = this;
    const payload = entries[2]! | 0;
    const last = --this.size;
    let index = 0;
    for (let first = 1; first < last; first = index * BRANCHES + 1) {
      let least = first;
      for (let child = first + 1; child < first + BRANCHES && child < last; child++) {
        if (before(entries, child, least)) least = child;
      }
      if (before(entries, last, least)) break;
      move(entries, least, index);
      index = least;
    }
    move(entries, last, index);
    entries[last * STRIDE] = Infinity;
    // A fleet that boots at once fills a heap that is nearly empty ever after.
    if (last >= ROOM_MIN && 4 * last * STRIDE < entries.length) this.makeRoom(2 * last);
    return payload;
  }

  private makeRoom(count: number): void {
    const entries = new Float64Array(count * STRIDE);
    entries.set(this.entries.subarray(0, this.size * STRIDE));
    this.entries = entries;
  }
}

function before(entries: Float64Array, a: number, b: number): boolean {
  const timeA = entries[a * STRIDE]!;
  const timeB = entries[b * STRIDE]!;
  return timeA < timeB || (timeA === timeB && entries[a * STRIDE + 1]! < entries[b * STRIDE + 1]!);
}

function move(entries: Float64Array, from: number, to: number): void {
  entries[to * STRIDE] = entries[from * STRIDE]!;
  entries[to * STRIDE + 1] = entries[from * STRIDE + 1]!;
  entries[to * STRIDE + 2] = entries[from * STRIDE + 2]!;
}

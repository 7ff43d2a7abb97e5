/** Whatever can be woken at a time. The signal, from 0 to 255, tells it what for. */
export interface Receiver {
  receive(signal: number): void;
}

const SIGNALS = 256;
const BRANCHES = 4;
const STRIDE = 3;

/**
 * The virtual clock, and everything that waits on it. Messages due at one time run in the order in which
 * they were scheduled. Nothing can be cancelled: a receiver ignores a message that it no longer expects.
 */
export class Scheduler {
  nowUs: number;
  /** A heap of (time, order and signal, slot) triples. Receivers stay put in their slots, so sifting moves only numbers. */
  private heap = new Float64Array(1024 * STRIDE);
  private size = 0;
  private scheduled = 0;
  private readonly slots: (Receiver | undefined)[] = [];
  private readonly freeSlots: number[] = [];

  /** Time runs from `startUs` up to, but not including, `endUs`. */
  constructor(
    startUs: number,
    readonly endUs: number,
  ) {
    this.nowUs = startUs;
  }

  /** When the next message is due, or Infinity. */
  get nextUs(): number {
    return this.size > 0 ? this.heap[0]! : Infinity;
  }

  schedule(atUs: number, receiver: Receiver, signal: number): void {
    if (atUs >= this.endUs) return;
    if (this.size * STRIDE === this.heap.length) {
      const grown = new Float64Array(this.heap.length * 2);
      grown.set(this.heap);
      this.heap = grown;
    }
    const slot = this.freeSlots.pop() ?? this.slots.length;
    this.slots[slot] = receiver;

    let index = this.size++;
    while (index > 0) {
      const parent = (index - 1) >> 2;
      if (this.heap[parent * STRIDE]! <= atUs) break;
      this.move(parent, index);
      index = parent;
    }
    this.heap[index * STRIDE] = atUs;
    this.heap[index * STRIDE + 1] = this.scheduled++ * SIGNALS + signal;
    this.heap[index * STRIDE + 2] = slot;
  }

  /** Delivers the next message. There must be one. */
  step(): void {
    const signal = this.heap[1]! & (SIGNALS - 1);
    const slot = this.heap[2]! | 0;
    const receiver = this.slots[slot]!;
    this.nowUs = this.heap[0]!;
    this.slots[slot] = undefined;
    this.freeSlots.push(slot);
    this.removeFirst();
    receiver.receive(signal);
  }

  private removeFirst(): void {
    const last = --this.size;
    let index = 0;
    for (let first = 1; first < last; first = index * BRANCHES + 1) {
      let least = first;
      for (let child = first + 1; child < first + BRANCHES && child < last; child++) {
        if (this.before(child, least)) least = child;
      }
      if (this.before(last, least)) break;
      this.move(least, index);
      index = least;
    }
    this.move(last, index);
  }

  private before(a: number, b: number): boolean {
    const { heap } = this;
    return (heap[a * STRIDE]! - heap[b * STRIDE]! || heap[a * STRIDE + 1]! - heap[b * STRIDE + 1]!) < 0;
  }

  private move(from: number, to: number): void {
    const { heap } = this;
    heap[to * STRIDE] = heap[from * STRIDE]!;
    heap[to * STRIDE + 1] = heap[from * STRIDE + 1]!;
    heap[to * STRIDE + 2] = heap[from * STRIDE + 2]!;
  }
}

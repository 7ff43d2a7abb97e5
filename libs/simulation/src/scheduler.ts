import { SECOND_US } from '@fleet-twin/events';
import { TimeHeap } from './time-heap';

/** Whatever can be woken at a time. The signal, from 0 to 255, tells it what for. */
export interface Receiver {
  receive(signal: number): void;
}

/** Stands for a scheduled message until it is delivered or cancelled. After that it may stand for another. */
export type Ticket = number;
export const NO_TICKET: Ticket = -1;

const SIGNAL_BITS = 8;
const SOON_US = SECOND_US;
const LATER_US = 20 * SECOND_US;

/** The virtual clock, and all that waits on it. Messages due at one time run in the order they were scheduled. */
export class Scheduler {
  nowUs: number;
  // Most messages are due within a round trip, and most that wait are a sleep away. Kept apart, the many
  // short ones pass through a heap that stays in the processor's cache.
  private readonly soon = new TimeHeap();
  private readonly later = new TimeHeap();
  private readonly far = new TimeHeap();
  private scheduled = 0;
  /** By ticket. Empty once cancelled. */
  private readonly receivers: (Receiver | undefined)[] = [];
  private readonly freeTickets: Ticket[] = [];

  /** Time runs from `startUs` up to, but not including, `endUs`. */
  constructor(
    startUs: number,
    readonly endUs: number,
  ) {
    this.nowUs = startUs;
  }

  /** When the next message is due, or Infinity. */
  get nextUs(): number {
    return Math.min(this.soon.firstTime, this.later.firstTime, this.far.firstTime);
  }

  schedule(atUs: number, receiver: Receiver, signal: number): Ticket {
    if (atUs >= this.endUs) return NO_TICKET;
    const ticket = this.freeTickets.pop() ?? this.receivers.length;
    this.receivers[ticket] = receiver;
    const delayUs = atUs - this.nowUs;
    const heap = delayUs < SOON_US ? this.soon : delayUs < LATER_US ? this.later : this.far;
    heap.push(atUs, this.scheduled++ * 2 ** SIGNAL_BITS + signal, ticket);
    return ticket;
  }

  /** For what is rare enough not to need a receiver of its own. */
  after(delayUs: number, action: () => void): void {
    this.schedule(this.nowUs + delayUs, { receive: action }, 0);
  }

  cancel(ticket: Ticket): void {
    if (ticket !== NO_TICKET) this.receivers[ticket] = undefined;
  }

  /** Delivers all that is due up to and including a time, which may be Infinity. */
  deliverUntil(timeUs: number): void {
    while (this.nextUs <= Math.min(timeUs, this.endUs)) this.step();
  }

  /** Delivers all that is due within a duration, and leaves the clock at its end. */
  advance(durationUs: number): void {
    const untilUs = this.nowUs + durationUs;
    this.deliverUntil(untilUs);
    this.nowUs = Math.max(this.nowUs, untilUs);
  }

  /** Takes the next message, and delivers it unless it was cancelled. There must be one. */
  step(): void {
    const heap = earlier(earlier(this.soon, this.later), this.far);
    const signal = heap.firstOrder & (2 ** SIGNAL_BITS - 1);
    this.nowUs = heap.firstTime;
    const ticket = heap.pop();
    const receiver = this.receivers[ticket];
    this.receivers[ticket] = undefined;
    this.freeTickets.push(ticket);
    receiver?.receive(signal);
  }
}

function earlier(a: TimeHeap, b: TimeHeap): TimeHeap {
  return a.firstTime < b.firstTime || (a.firstTime === b.firstTime && a.firstOrder < b.firstOrder) ? a : b;
}

import { SECOND_US } from '@fleet-twin/events';
import { NONE } from './lists';

const OPENS_PER_SECOND_MAX = 8;
/** A kept copy of this many closed handles gives CHANNELCLOSED. Older ones give INVALIDHANDLE. */
const CLOSED_HANDLES_REMEMBERED = 8;

/** What a kernel remembers of its last channels. For a device that opens one now and then, that takes no list. */
export class RecentChannels {
  private lastOpenUs = -Infinity;
  /** Those in the second before the last. */
  private earlierOpensUs: readonly number[] = NONE;
  // The handles that were closed last count up to `lastClosed`, in a row of this length.
  private lastClosed = 0;
  private closedInRow = 0;
  /** Those before the row, oldest first. */
  private earlierClosed: readonly number[] = NONE;

  /** Counts an open, unless there have been too many in the last second. */
  tryOpen(nowUs: number): boolean {
    const recent =
      nowUs - this.lastOpenUs < SECOND_US
        ? [...this.earlierOpensUs, this.lastOpenUs].filter((atUs) => nowUs - atUs < SECOND_US)
        : NONE;
    if (recent.length === OPENS_PER_SECOND_MAX) return false;
    this.earlierOpensUs = recent;
    this.lastOpenUs = nowUs;
    return true;
  }

  forgetOpens(): void {
    this.lastOpenUs = -Infinity;
  }

  noteClosed(handle: number): void {
    const { lastClosed, closedInRow: length } = this;
    if (length > 0 && handle !== lastClosed + 1) {
      const row = Array.from({ length }, (_, index) => lastClosed - length + 1 + index);
      this.earlierClosed = [...this.earlierClosed, ...row];
      this.closedInRow = 0;
    }
    this.lastClosed = handle;
    this.closedInRow = Math.min(this.closedInRow + 1, CLOSED_HANDLES_REMEMBERED);
    const excess = this.earlierClosed.length + this.closedInRow - CLOSED_HANDLES_REMEMBERED;
    if (excess > 0) this.earlierClosed = this.earlierClosed.slice(excess);
  }

  wasClosed(handle: number): boolean {
    const back = this.lastClosed - handle;
    return (back >= 0 && back < this.closedInRow) || this.earlierClosed.includes(handle);
  }

  forgetClosed(): void {
    this.closedInRow = 0;
    this.earlierClosed = NONE;
  }
}

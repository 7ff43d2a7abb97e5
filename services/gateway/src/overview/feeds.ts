import { quote } from '@fleet-twin/events';
import { describeError, type Line } from '@fleet-twin/service-kit';
import { Inject, Injectable } from '@nestjs/common';
import { setTimeout } from 'node:timers/promises';
import { type OverviewOrder, Overviews } from './overviews';

const PAUSE_MIN_MS = 1000;
/** So a feed works for a fifth of the time at most. */
const PAUSE_PER_WORK = 4;

export interface Frame {
  readonly text: string;
  readonly begunMs: number;
  readonly tookMs: number;
}

/** The last frame that each client got, and when. */
type Watchers = Map<Line, { readonly frame: Frame; readonly sentMs: number }>;

/** Sends overviews as they change. Clients that ask the same share the work. */
@Injectable()
export class OverviewFeeds {
  private readonly feeds = new Map<string, Watchers>();

  constructor(@Inject(Overviews) private readonly overviews: Overviews) {}

  async frame(order: OverviewOrder): Promise<Frame> {
    const begunMs = performance.now();
    const text = JSON.stringify({ event: 'overview', ...(await this.overviews.of(order)) });
    return { text, begunMs, tookMs: performance.now() - begunMs };
  }

  /** `first` is the client's own, as the feed's last frame may be older than a write that the client has made. */
  watch(order: OverviewOrder, line: Line, first: Frame): void {
    const key = JSON.stringify(order);
    const running = this.feeds.get(key);
    const watchers: Watchers = running ?? (new Map() as Watchers);
    send(watchers, line, first);
    line.closed.addEventListener('abort', () => watchers.delete(line));
    if (running) return;
    this.feeds.set(key, watchers);
    void this.follow(key, order, watchers, first.tookMs);
  }

  private async follow(
    key: string,
    order: OverviewOrder,
    watchers: Watchers,
    firstTookMs: number,
  ): Promise<void> {
    for (let tookMs = firstTookMs; ;) {
      await setTimeout(Math.max(PAUSE_MIN_MS + 1, PAUSE_PER_WORK * tookMs), undefined, { ref: false });
      if (watchers.size === 0) return void this.feeds.delete(key);
      try {
        const frame = await this.frame(order);
        ({ tookMs } = frame);
        for (const [line, last] of watchers) {
          const isNews = frame.begunMs > last.frame.begunMs && frame.text !== last.frame.text;
          if (isNews && performance.now() - last.sentMs >= PAUSE_MIN_MS) send(watchers, line, frame);
        }
      } catch (error) {
        const { code, message } = describeError(error);
        if (code === 'unavailable') continue;
        const deleted = `The fleet ${quote(order.name)} has been deleted.`;
        for (const line of watchers.keys())
          line.close({ code, message: code === 'not-found' ? deleted : message });
      }
    }
  }
}

function send(watchers: Watchers, line: Line, frame: Frame): void {
  if (line.closed.aborted) return;
  watchers.set(line, { frame, sentMs: performance.now() });
  line.send(frame.text);
}

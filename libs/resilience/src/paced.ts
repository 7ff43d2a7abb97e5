import { setTimeout } from 'node:timers/promises';

/** Items that are due closer together than this share a beat. */
const BEAT_MS_MIN = 25;
/** An empty beat comes this often, so that the time can be seen to pass. */
const BEAT_MS_MAX = 250;
const BEAT_ITEMS_MAX = 20_000;

export interface Beat<Item> {
  readonly items: readonly Item[];
  /** How far it has come, in the items' time. */
  readonly atUs: number;
  readonly behindMs: number;
}

/**
 * Hands out items when they are due by the wall clock, at a multiple of their own pace, from `startUs` on.
 * It keeps their order, and skips none if it falls behind. It throws if `signal` aborts.
 */
export async function* paced<Item>(
  pages: AsyncIterable<{ readonly events: readonly Item[] }>,
  timeUsOf: (item: Item) => number,
  { startUs, speed }: { readonly startUs: number; readonly speed: number },
  signal: AbortSignal,
): AsyncGenerator<Beat<Item>> {
  let startMs: number | undefined;
  let atUs = startUs;
  for await (const { events: items } of pages) {
    for (let first = 0; first < items.length;) {
      signal.throwIfAborted();
      const elapsedMs = performance.now() - (startMs ??= performance.now());
      const dueUs =
        speed === Infinity ? Infinity : startUs + Math.round(Math.max(0, elapsedMs) * 1000 * speed);
      const endMax = Math.min(items.length, first + BEAT_ITEMS_MAX);
      let [end, nextUs] = [first, 0];
      for (; end < endMax && (nextUs = timeUsOf(items[end]!)) <= dueUs; end++) atUs = Math.max(atUs, nextUs);
      const isWaiting = end < endMax;
      if (isWaiting) atUs = dueUs;
      const behindMs = speed === Infinity ? 0 : (dueUs - atUs) / 1000 / speed;
      yield { items: items.slice(first, end), atUs, behindMs };
      first = end;
      const waitMs = isWaiting
        ? Math.min(Math.max((nextUs - dueUs) / 1000 / speed, BEAT_MS_MIN), BEAT_MS_MAX)
        : 0;
      await setTimeout(waitMs);
    }
  }
}

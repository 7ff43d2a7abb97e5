import { paced } from './paced';
import { pagesOf } from './pages';

jest.mock('node:timers/promises', () => ({
  setTimeout: (ms) => Promise.resolve(jest.advanceTimersByTime(ms)),
}));
beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

/** Plays times in seconds from second 100 on, and gives each with the wall clock's milliseconds. */
async function play(pages, speed, busyMs = 0) {
  const source = pagesOf(async (index = 0) => ({
    events: pages[index],
    next: pages[index + 1] && index + 1,
  }));
  const pace = { startUs: 100e6, speed };
  const startMs = performance.now();
  const played = [];
  for await (const { items } of paced(source, (s) => s * 1e6, pace, new AbortController().signal)) {
    played.push(...items.map((item) => [item, performance.now() - startMs]));
    if (items.length > 0) jest.advanceTimersByTime(busyMs);
  }
  return played;
}

it('hands out each item when it is due, and one that is dated back at once', async () => {
  expect(await play([[110, 160], [], [130, 220]], 10)).toEqual([
    [110, 1000],
    [160, 6000],
    [130, 6000],
    [220, 12_000],
  ]);
});

it('catches up after a slow reader, and skips nothing', async () => {
  const played = await play([[100, 101, 102, 110]], 1, 3000);
  expect(played.map(([item]) => item)).toEqual([100, 101, 102, 110]);
  expect(played.at(-1)).toEqual([110, 10_000]);
});

it('does not wait at the highest speed', async () => {
  expect((await play([[100, 1e6]], Infinity)).at(-1)).toEqual([1e6, 0]);
});

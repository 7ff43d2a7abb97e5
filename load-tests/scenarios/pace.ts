import type { Runner } from './load-test.ts';

const TICK_MS = 5;

/**
 * Calls `start` `count` times, one every `everyMs`, however long the work that it starts takes. Each call is told when
 * it was due, so that time which the runner itself loses counts against the server and never for it.
 */
export async function pace(
  runner: Runner,
  count: number,
  everyMs: number,
  start: (dueMs: number, index: number) => void,
): Promise<void> {
  const firstMs = runner.nowMs();
  for (let index = 0; index < count;) {
    const nowMs = runner.nowMs();
    for (; index < count && firstMs + index * everyMs <= nowMs; index++)
      start(firstMs + index * everyMs, index);
    if (index < count) await runner.sleep(Math.max(TICK_MS, firstMs + index * everyMs - runner.nowMs()));
  }
}

/** Resolves with whether something came true in time. */
export async function within(
  runner: Runner,
  limitMs: number,
  isTrue: () => boolean | Promise<boolean>,
): Promise<boolean> {
  const endMs = runner.nowMs() + limitMs;
  while (!(await isTrue())) {
    if (runner.nowMs() >= endMs) return false;
    await runner.sleep(100);
  }
  return true;
}

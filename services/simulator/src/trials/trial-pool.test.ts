import { TrialPool } from './trial-pool';

/** In the place of the simulation: it answers with its id, unless the trial is endless. */
const THREAD = new URL(
  `data:text/javascript,
  import { parentPort, threadId } from 'node:worker_threads';
  parentPort.on('message', ({ trial }) => trial.endless || parentPort.postMessage({ answer: threadId }));`,
);

it('keeps a thread while another trial runs, and ends it once none does', async () => {
  jest.useFakeTimers();
  const pool = new TrialPool(THREAD, () => undefined, 2);
  const trial = (order, { signal } = new AbortController()) =>
    pool.trial({ devices: 1, ...order }, { signal, onProgress: () => undefined });
  const cancel = new AbortController();
  const slow = trial({ endless: true }, cancel).catch(() => undefined);
  try {
    const first = await trial({});
    jest.advanceTimersByTime(60_000);
    expect(await trial({})).toBe(first);
    cancel.abort();
    await slow;
    jest.advanceTimersByTime(60_000);
    expect(await trial({})).not.toBe(first);
  } finally {
    cancel.abort();
    await pool.close();
    jest.useRealTimers();
  }
});

import { setImmediate } from 'node:timers/promises';
import { Rounds } from './rounds';

it('gives callers a round that starts after they ask, shared, and goes on after a failure', async () => {
  const ends = [];
  const rounds = new Rounds(() => new Promise((resolve, reject) => ends.push({ resolve, reject })));
  const first = rounds.join();
  await setImmediate();
  const later = [rounds.join(), rounds.join()];
  await setImmediate();
  expect(ends).toHaveLength(1);
  ends[0].reject(new Error('down'));
  await expect(first).rejects.toThrow('down');
  await setImmediate();
  ends[1].resolve('second');
  expect([await Promise.all(later), ends.length]).toEqual([['second', 'second'], 2]);
});

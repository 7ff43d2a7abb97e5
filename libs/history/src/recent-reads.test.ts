import { RecentReads } from './recent-reads';

function counter() {
  let asked = 0;
  const reads = new RecentReads();
  return { reads, read: (key = 'a') => reads.read(key, async () => ++asked) };
}

it('asks once for reads that are the same', async () => {
  const { read } = counter();
  expect(await Promise.all([read(), read(), read('b')])).toEqual([1, 1, 2]);
});

it('gives no answer from before a write, or from during it, to a read after it', async () => {
  const { reads, read } = counter();
  const [before, during] = await Promise.all([read(), reads.write(() => Promise.all([read(), read()]))]);
  expect([before, ...during, await read()]).toEqual([1, 2, 3, 4]);
});

it('keeps no failure', async () => {
  const { reads, read } = counter();
  await expect(reads.read('a', () => Promise.reject(new Error('down')))).rejects.toThrow('down');
  expect(await read()).toBe(1);
});

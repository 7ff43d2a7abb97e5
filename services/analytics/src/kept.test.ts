import { Kept } from './kept';

const KIB = 1024;
let kept, made;
beforeEach(() => ([kept, made] = [new Kept(5 * KIB), []]));
const ask = (key, stamp = '1', subject) =>
  kept.of(
    key,
    stamp,
    async () => made.push(key + stamp),
    () => KIB,
    subject,
  );

it('makes a value once for each stamp', async () => {
  await Promise.all([ask('a'), ask('a'), ask('a', '2')]);
  expect(made).toEqual(['a1', 'a2']);
});

it('gives up the least lately used when it is full', async () => {
  for (const key of 'abacab') await ask(key);
  expect(made).toEqual(['a1', 'b1', 'c1', 'b1']);
});

it('gives up what a new stamp outdates, before anything that is still good', async () => {
  await ask('a', '1', 'idle');
  for (const stamp of '123') await ask(`from ${stamp} at `, stamp, 'live');
  await ask('a', '1', 'idle');
  expect(made).toEqual(['a1', 'from 1 at 1', 'from 2 at 2', 'from 3 at 3']);
});

it('does not keep a failure', async () => {
  await expect(kept.of('a', '1', () => Promise.reject(new Error('down')))).rejects.toThrow('down');
  expect(await ask('a')).toBe(1);
});

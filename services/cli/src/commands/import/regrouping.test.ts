import { Regrouping } from './regrouping';

const event = (device, seq) => ({
  ...{ device: `device-${device}`, boot: 0, seq, atUs: seq },
  ...{ fact: { type: 'device.booted' }, labels: { note: 'x'.repeat(200) } },
});

/** What is sent before the end, and at the end, when each of three devices has these events in turn. */
async function sent(seqs, duplicates = 0) {
  const events = [];
  const regrouping = new Regrouping({ duplicates, add: async (more) => void events.push(...more) }, 3);
  for (const seq of seqs) await regrouping.add([2, 0, 1].map((device) => event(device, seq)));
  const early = events.splice(0);
  await regrouping.finish(new AbortController().signal);
  await regrouping.close();
  return [early.length, events];
}

const RISING = Array.from({ length: 400 }, (_, index) => index + 10);
const byDevice = (seqs) => [0, 1, 2].flatMap((device) => seqs.map((seq) => event(device, seq)));

it('holds back nothing of a log that is in order, or in reverse', async () => {
  expect([await sent(RISING), await sent(RISING.toReversed())]).toEqual(Array(2).fill([1200, []]));
});

it('sends the rest of a shuffled log device by device', async () => {
  expect(await sent([0, 9, 5, ...RISING])).toEqual([9, byDevice(RISING)]);
});

it('does so for a log that is stored already', async () => {
  expect(await sent(RISING, 3)).toEqual([3, byDevice(RISING.slice(1))]);
});

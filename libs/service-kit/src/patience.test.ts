import { Unavailable } from '@fleet-twin/resilience';
import { Patience } from './patience';

const failing = (...errors) =>
  jest.fn(async () => (errors.length > 0 ? Promise.reject(errors.shift()) : 'done'));
const down = new Unavailable('Kafka is down.');

it('waits out an outage, and says what it is waiting for', async () => {
  const causes = [];
  const work = { signal: new AbortController().signal, onStall: (cause) => causes.push(cause) };
  expect([await new Patience(60_000).outlast(failing(down), work), causes]).toEqual(['done', [down.message]]);
});

it.each([
  ['any other error', 60_000, new Error('bug'), new AbortController().signal],
  ['work that is cancelled', 60_000, down, AbortSignal.abort()],
  ['an outage past its limit', 0, down, new AbortController().signal],
])('gives up on %s', async (_, limitMs, error, signal) => {
  await expect(new Patience(limitMs).outlast(failing(error), { signal })).rejects.toBe(error);
});

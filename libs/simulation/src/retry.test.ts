import { retryPauses } from '@fleet-twin/firmware';
import { Random } from './random';

function pauses(policy, seed = 1) {
  const sequence = retryPauses({ policy, base: 100, cap: 1000 }, new Random(seed, 'retry'));
  return Array.from({ length: 6 }, () => sequence.next().value);
}

it.each([
  ['none', Array(6).fill(undefined)],
  ['fixed', Array(6).fill(100)],
  ['exponential', [100, 200, 400, 800, 1000, 1000]],
])('%s gives its pauses', (policy, expected) => expect(pauses(policy)).toEqual(expected));

it.each([
  ['full-jitter', 2, 0, 400],
  ['equal-jitter', 2, 200, 400],
  ['decorrelated-jitter', 0, 100, 300],
  ['decorrelated-jitter', 5, 100, 1000],
])('%s spreads pause %d from %d to %d', (policy, index, low, high) => {
  const drawn = Array.from({ length: 3000 }, (_, seed) => pauses(policy, seed)[index]);
  expect(Math.min(...drawn)).toBeGreaterThanOrEqual(low);
  expect(Math.min(...drawn)).toBeLessThan(low + 5);
  expect(Math.max(...drawn)).toBeLessThanOrEqual(high);
  expect(Math.max(...drawn)).toBeGreaterThan(high - 5);
});

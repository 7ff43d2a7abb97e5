import { percent } from './numbers';

it('never rounds a few devices to none, nor nearly all to all', () => {
  expect([0, 1 / 100_000, 0.4816, 99_999 / 100_000, 1].map(percent)).toEqual([
    '0%',
    '<0.1%',
    '48.2%',
    '99.9%',
    '100%',
  ]);
});

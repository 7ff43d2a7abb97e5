import { MILLISECOND_US } from '@fleet-twin/events';
import type { z } from 'zod';
import type { Random } from '../random';
import { choice, duration, section } from '../scenario/values';

const POLICIES = [
  'none',
  'fixed',
  'exponential',
  'full-jitter',
  'equal-jitter',
  'decorrelated-jitter',
] as const;

export const RetryOptions = section({
  policy: choice(POLICIES).prefault('full-jitter'),
  base: duration(MILLISECOND_US).prefault('1s').describe('The first pause'),
  cap: duration(MILLISECOND_US).prefault('5m').describe('The longest pause of a policy that grows'),
}).refine(({ policy, base, cap }) => base <= cap || policy === 'fixed' || policy === 'none', {
  path: ['base'],
  error: 'is longer than cap, which is 5m unless you set it. Raise cap too.',
});
export type RetryOptions = z.output<typeof RetryOptions>;

/** The pauses between the attempts at one piece of work, in microseconds. It ends when the policy gives up. */
export function* retryPauses({ policy, base, cap }: RetryOptions, random: Random): Generator<number, void> {
  let pauseUs = base;
  for (let ceilingUs = base; policy !== 'none'; ceilingUs = Math.min(2 * ceilingUs, cap)) {
    if (policy === 'exponential') pauseUs = ceilingUs;
    if (policy === 'full-jitter') pauseUs = random.between(0, ceilingUs);
    if (policy === 'equal-jitter') pauseUs = random.between(ceilingUs / 2, ceilingUs);
    if (policy === 'decorrelated-jitter') pauseUs = Math.min(cap, random.between(base, 3 * pauseUs));
    yield pauseUs;
  }
}

import type { Device, RandomStream } from './device';
import { idle, type Task } from './waits';

export const RETRY_POLICIES = [
  'none',
  'fixed',
  'exponential',
  'full-jitter',
  'equal-jitter',
  'decorrelated-jitter',
] as const;

export interface RetryPolicy {
  readonly policy: (typeof RETRY_POLICIES)[number];
  /** The first pause, in microseconds. */
  readonly base: number;
  /** The longest pause of a policy that grows. */
  readonly cap: number;
}

/** The pauses between the attempts at one piece of work, in microseconds. It ends when the policy gives up. */
export function* retryPauses(
  { policy, base, cap }: RetryPolicy,
  random: RandomStream,
): Generator<number, void> {
  if (!RETRY_POLICIES.includes(policy)) throw new RangeError(`There is no retry policy "${policy}".`);
  if (policy !== 'none' && !(base >= 0 && (policy === 'fixed' || cap >= 0)))
    throw new TypeError("A retry policy's base and cap are numbers of microseconds.");
  let pauseUs = base;
  for (let ceilingUs = base; policy !== 'none'; ceilingUs = Math.min(2 * ceilingUs, cap)) {
    if (policy === 'exponential') pauseUs = ceilingUs;
    if (policy === 'full-jitter') pauseUs = random.between(0, ceilingUs);
    if (policy === 'equal-jitter') pauseUs = random.between(ceilingUs / 2, ceilingUs);
    if (policy === 'decorrelated-jitter') pauseUs = Math.min(cap, random.between(base, 3 * pauseUs));
    yield pauseUs;
  }
}

/** Runs `attempt` until `isFinal` accepts its result or the policy gives up, and returns the last result. */
export function* withRetries<Result>(
  device: Device,
  policy: RetryPolicy,
  attempt: () => Task<Result>,
  isFinal: (result: Result) => boolean,
): Task<Result> {
  let result = yield* attempt();
  if (isFinal(result)) return result;
  for (const pauseUs of retryPauses(policy, device.random)) {
    yield idle(pauseUs);
    result = yield* attempt();
    if (isFinal(result)) break;
  }
  return result;
}

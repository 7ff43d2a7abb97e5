import { MINUTE_US, SECOND_US } from '@fleet-twin/events';
import type { RetryPolicy } from '@fleet-twin/firmware';
import type { Evidence, FaultKind } from './evidence';

/** What can set the pace of a recovery. The user may ask for one of these. */
export const RIVAL_MECHANISMS = ['backoff', 'capacity', 'delay'] as const;
export type RivalMechanism = (typeof RIVAL_MECHANISMS)[number];

export const MECHANISMS = [...RIVAL_MECHANISMS, 'errors', 'flapping', 'crashes', 'unknown'] as const;
export type Mechanism = (typeof MECHANISMS)[number];

/** A scenario's delay, in microseconds. */
export type Delay =
  | { readonly fixed: number }
  | { readonly exponential: number }
  | { readonly uniform: readonly [low: number, high: number] }
  | { readonly p10: number; readonly p50: number; readonly p90: number };

/** The numbers that a search may move. */
export interface Knobs {
  readonly forUs: number;
  readonly baseUs: number;
  readonly capUs: number;
  readonly timeoutUs: number;
  /** What the server lets back in a second, of the devices hit. Infinity if it holds nobody up. */
  readonly rate: number;
  /** The wait at the end of a full queue. Infinity if the queue has no bound. */
  readonly queueUs: number;
}
export type Knob = keyof Knobs;

/** One way in which the model can make what the log shows. */
export interface Explanation extends Knobs {
  readonly mechanism: Mechanism;
  readonly fault: FaultKind;
  readonly policy: RetryPolicy['policy'];
  /** The knobs that were moved from their usual values because the log called for it. */
  readonly fitted: readonly (Knob | 'policy')[];
  /** Each device's own time from the end of the fault to its first try. */
  readonly delay?: Delay;
  readonly flaps?: { readonly down: Delay; readonly up: Delay };
  readonly crashesUs?: readonly number[];
}

/** With the scenario format's own defaults. */
export function usual(
  { spellKind }: Evidence,
  mechanism: Mechanism,
  fault: FaultKind,
  forUs: number,
): Explanation {
  const timeoutUs = { link: 30, config: 10, http: 15 }[spellKind] * SECOND_US;
  return {
    mechanism,
    fault,
    forUs,
    policy: 'full-jitter',
    baseUs: SECOND_US,
    capUs: 5 * MINUTE_US,
    timeoutUs,
    rate: Infinity,
    queueUs: timeoutUs / 2,
    fitted: [],
  };
}

/** Whether a request to the service that was down got no answer, and not an error. */
export function timesOut({ usage, incident }: Evidence): boolean {
  return usage !== undefined && incident.causes[0]?.name === 'ABANDONED';
}

/** Whether the second of two faults ends the first for all devices at once. */
export function hasCommonEnd({ endsTogether }: Evidence, { fault, mechanism }: Explanation): boolean {
  return endsTogether && fault === 'cloud-outage' && mechanism !== 'unknown';
}

export function lacksJitter({ policy }: Explanation): boolean {
  return policy === 'exponential' || policy === 'fixed';
}

/** Whether devices go on trying together through the fault, so that nobody tries in between. */
export function isInStep(explanation: Explanation): boolean {
  return explanation.fault === 'cloud-outage' && lacksJitter(explanation);
}

/** The longest pause between two tries. */
export function longestPauseUs({ policy, baseUs, capUs }: Explanation): number {
  return policy === 'fixed' ? baseUs : capUs;
}

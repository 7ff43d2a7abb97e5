import { type Fact, isHttpSuccess, SECOND_US } from '@fleet-twin/events';

/** A longer pause after a failure is taken for backing off. */
const PAUSE_US_MAX = SECOND_US / 2;
const WEIGHT_OF_A_LOOP = 50;
/** Several different requests in a row may each get a final no, so that takes more of them to be a loop. */
const WEIGHTS = { trouble: 5, final: 1 };

export type Verdict = 'success' | keyof typeof WEIGHTS;

export function verdictOn(end: Extract<Fact, { type: 'config.fetch-ended' | 'http.ended' }>): Verdict {
  if (end.type === 'config.fetch-ended')
    return end.outcome === 'OK' ? 'success' : end.outcome === 'KEYNOTFOUND' ? 'final' : 'trouble';
  if (isHttpSuccess(end)) return 'success';
  return end.result === 'OK' && end.statusCode < 500 && end.statusCode !== 429 ? 'final' : 'trouble';
}

/** A run of failed attempts with no real pause between them. */
export class FailureStreak {
  private weight = 0;
  private pauseFromUs: number;

  constructor(readonly startUs: number) {
    this.pauseFromUs = startUs;
  }

  /** Whether an attempt at this time belongs to it. */
  goesOnAt(atUs: number): boolean {
    return atUs - this.pauseFromUs <= PAUSE_US_MAX;
  }

  /** Returns true once it is a loop. */
  add(atUs: number, failure: keyof typeof WEIGHTS): boolean {
    this.pauseFromUs = atUs;
    return (this.weight += WEIGHTS[failure]) >= WEIGHT_OF_A_LOOP;
  }

  /** The second that the kernel's rate limit forces on the firmware is not its own pause. */
  rateLimited(): void {
    this.pauseFromUs += SECOND_US;
  }
}

import { median } from '../command';
import type { Comparison } from './comparison';

const ms = (value: number) => `${value.toFixed(value < 100 ? 1 : 0)} ms`;

/** How long each of a run of questions took, and what the answers were. */
export class Timings<Answer> {
  readonly answers: Answer[] = [];
  private readonly takenMs: number[] = [];

  async time(ask: () => Promise<Answer>): Promise<void> {
    const startMs = performance.now();
    this.answers.push(await ask());
    this.takenMs.push(performance.now() - startMs);
  }

  get medianMs(): number {
    return median(this.takenMs);
  }

  get worstMs(): number {
    return Math.max(...this.takenMs);
  }

  get summary(): string {
    return `${ms(this.medianMs)} at the median of ${this.takenMs.length}, ${ms(this.worstMs)} at worst`;
  }

  /** A limit that the slowest must keep to. */
  under(limitMs: number): Comparison['targets'][number] {
    return {
      target: `under ${limitMs} ms, at worst`,
      measured: ms(this.worstMs),
      met: this.worstMs < limitMs,
    };
  }
}

import { messageOf, Rounds, withDeadline } from '@fleet-twin/resilience';

const CHECK_MS = 3000;

/** Whether a process can do its work now. */
export class Readiness {
  /** Until it has started: what it is waiting for. */
  starting: string | undefined;
  stopping = false;
  private readonly checks = new Map<string, Rounds<unknown>>();

  /** The check throws to say what is wrong. However often it is asked for, only one runs at a time. */
  add(name: string, check: () => unknown): void {
    this.checks.set(name, new Rounds(() => Promise.resolve().then(check)));
  }

  /** By name: `ok`, or what is wrong. */
  async report(scope: 'all' | 'process'): Promise<Record<string, string>> {
    const outcomes = Array.from(scope === 'all' ? this.checks : [], async ([name, check]) => {
      const outcome = await withDeadline(check.join(), CHECK_MS).then(() => 'ok', messageOf);
      return [name, outcome] as const;
    });
    return {
      process: this.stopping ? 'The process is stopping.' : (this.starting ?? 'ok'),
      ...Object.fromEntries(await Promise.all(outcomes)),
    };
  }
}

/** Lets code wait for a condition on state that other code changes. */
export class Changes {
  private readonly waiting = new Set<() => void>();

  /** Call it after each change. */
  tell(): void {
    for (const wake of [...this.waiting]) wake();
  }

  /** Resolves with false if the time runs out first. The condition may throw to give up. */
  async until(condition: () => boolean, timeoutMs = Infinity): Promise<boolean> {
    const endMs = performance.now() + timeoutMs;
    while (!condition()) {
      const leftMs = endMs - performance.now();
      if (leftMs <= 0) return false;
      await this.next(leftMs);
    }
    return true;
  }

  private next(timeoutMs: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = () => {
        clearTimeout(timer);
        this.waiting.delete(wake);
        resolve();
      };
      const timer = timeoutMs === Infinity ? undefined : setTimeout(wake, Math.ceil(timeoutMs));
      this.waiting.add(wake);
    });
  }
}

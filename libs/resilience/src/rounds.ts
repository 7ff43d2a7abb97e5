/** Runs tasks one at a time, in the order given. One that fails does not stop the next. */
export class Serial {
  private last: Promise<unknown> = Promise.resolve();

  run<T>(task: () => Promise<T>): Promise<T> {
    const result = this.last.then(task);
    this.last = result.catch(() => undefined);
    return result;
  }

  /** Resolves once the tasks given so far have ended. */
  async idle(): Promise<void> {
    await this.last;
  }
}

/** Runs one task again and again, one round at a time. Callers that come during a round share the next. */
export class Rounds<T = void> {
  private readonly serial = new Serial();
  private next: Promise<T> | undefined;

  constructor(private readonly task: () => Promise<T>) {}

  /** The outcome of a round that starts after this call. A caller need not handle its failure. */
  join(): Promise<T> {
    return (this.next ??= this.serial.run(() => {
      this.next = undefined;
      return this.task();
    }));
  }

  idle(): Promise<void> {
    return this.serial.idle();
  }
}

import type { RecordMetadata } from 'kafkajs';

/** It is let go of in this many steps. */
const STEPS = 8;

/** What one producer has appended and does not know to be stored. Kafka's disk is a queue too, and needs a bound. */
export class Backlog {
  /** Oldest first. Each has, by partition, an offset that the stores pass as they take it. */
  private readonly steps: { bytes: number; readonly ends: Map<number, number> }[] = [];

  /** `stored` resolves once the stores have passed some offsets. */
  constructor(
    private readonly bytesMax: number,
    private readonly stored: (ends: ReadonlyMap<number, number>) => Promise<void>,
  ) {}

  async room(): Promise<void> {
    const { steps } = this;
    while (steps.length > STEPS) {
      const oldest = steps[0]!;
      await this.stored(oldest.ends);
      if (steps[0] === oldest) steps.shift();
    }
  }

  add(bytes: number, places: readonly RecordMetadata[]): void {
    const { steps } = this;
    if ((steps.at(-1)?.bytes ?? Infinity) >= this.bytesMax / STEPS) steps.push({ bytes: 0, ends: new Map() });
    const step = steps.at(-1)!;
    step.bytes += bytes;
    for (const { partition, baseOffset } of places) step.ends.set(partition, Number(baseOffset) + 1);
  }
}

import { hashText, mixWide } from '@fleet-twin/events';

const UINT32_COUNT = 2 ** 32;

function hashOf(seed: number, name: string, lane: number): number {
  return hashText(name, mixWide(lane, seed));
}

/** A number in [0, 1) that depends only on the seed and the name, for choices that must not move a stream. */
export function fixedDraw(seed: number, name: string): number {
  return hashOf(seed, name, 0) / UINT32_COUNT;
}

/** The item in whose share a number from [0, 1) falls. Shares that add up to less than 1 leave room for none. */
export function pickByShare<Item extends { readonly share: number }>(
  items: readonly Item[],
  draw: number,
): Item | undefined {
  let rest = draw;
  return items.find(({ share }) => (rest -= share) < 0);
}

/** A named stream of random numbers (sfc32). Streams with different seeds or names are independent. */
export class Random {
  private a: number;
  private b: number;
  private c: number;
  private counter = 1;

  constructor(seed: number, name: string) {
    this.a = hashOf(seed, name, 1) | 0;
    this.b = hashOf(seed, name, 2) | 0;
    this.c = hashOf(seed, name, 3) | 0;
  }

  uint32(): number {
    const result = (this.a + this.b + this.counter) | 0;
    this.counter = (this.counter + 1) | 0;
    this.a = this.b ^ (this.b >>> 9);
    this.b = (this.c + (this.c << 3)) | 0;
    this.c = (((this.c << 21) | (this.c >>> 11)) + result) | 0;
    return result >>> 0;
  }

  /** Strictly between 0 and 1, so that its logarithm is finite. */
  fraction(): number {
    return (this.uint32() + 0.5) / UINT32_COUNT;
  }

  between(low: number, high: number): number {
    return low + (high - low) * this.fraction();
  }

  exponential(mean: number): number {
    return -mean * Math.log(this.fraction());
  }

  /** Mean 0 and deviation 1, by the Box-Muller method. */
  normal(): number {
    return Math.sqrt(2 * this.exponential(1)) * Math.cos(2 * Math.PI * this.fraction());
  }

  chance(probability: number): boolean {
    return probability > 0 && this.fraction() < probability;
  }
}

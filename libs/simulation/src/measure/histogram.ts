/** Each bucket is this much wider than the one before, which bounds the error of a percentile. */
const GROWTH = 1.01;
const LOG_GROWTH = Math.log(GROWTH);
/** Enough for a hundred years of microseconds. */
const BUCKETS = 3600;

/** Durations in microseconds, kept to within a percent in fixed memory. */
export class Histogram {
  count = 0;
  zeros = 0;
  sumUs = 0;
  maxUs = 0;
  private readonly buckets = new Float64Array(BUCKETS);
  private endless = 0;

  add(durationUs: number): void {
    this.count++;
    this.sumUs += durationUs;
    this.maxUs = Math.max(this.maxUs, durationUs);
    if (durationUs < 1) this.zeros++;
    else this.buckets[Math.min(BUCKETS - 1, Math.floor(Math.log(durationUs) / LOG_GROWTH))]!++;
  }

  /** A wait that was given up. The mean has the time that it lasted, and for a percentile it never ended. */
  addEndless(lastedUs: number): void {
    this.count++;
    this.endless++;
    this.sumUs += lastedUs;
  }

  /** The least duration that this share does not exceed. */
  quantileUs(share: number): number {
    let rest = Math.ceil(share * this.count - 1e-9) - this.zeros;
    if (rest <= 0) return 0;
    if (rest > this.count - this.zeros - this.endless) return Infinity;
    const bucket = this.buckets.findIndex((count) => (rest -= count) <= 0);
    // Going by its rank in the bucket, a percentile differs from seed to seed as the true one does.
    const along = 1 + (rest - 0.5) / this.buckets[bucket]!;
    return share === 1 ? this.maxUs : Math.min(this.maxUs, GROWTH ** (bucket + along));
  }
}

const KEPT_MAX = 256;
/** Merges and expiry change tables without a write, and this bounds how long that goes unseen. */
const KEPT_MS = 1000;

/** Lets reads that ask the same share one answer, as long as nothing is written. It must see every write. */
export class RecentReads {
  private readonly answers = new Map<string, { answer: Promise<unknown>; untilMs: number }>();
  private writes = 0;

  read<Answer>(key: string, ask: () => Promise<Answer>): Promise<Answer> {
    if (this.writes > 0) return ask();
    const known = this.answers.get(key);
    if (known && known.untilMs > performance.now()) return known.answer as Promise<Answer>;
    if (this.answers.size >= KEPT_MAX) this.answers.clear();
    const answer = ask();
    this.answers.set(key, { answer, untilMs: performance.now() + KEPT_MS });
    answer.catch(() => this.answers.delete(key));
    return answer;
  }

  async write<Result>(work: () => Promise<Result>): Promise<Result> {
    this.writes++;
    this.answers.clear();
    try {
      return await work();
    } finally {
      this.writes--;
    }
  }
}

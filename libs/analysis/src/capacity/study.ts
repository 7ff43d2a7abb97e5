import { formatDuration, hashText, InputError, mixWide, parseDuration, within } from '@fleet-twin/events';
import { type Outline, readCount, type ScenarioSource, type TrialResult } from '@fleet-twin/simulation';
import { sum } from '../statistics';
import { whole } from '../wording';
import type { Laboratory, Watch } from './laboratory';

export interface StudyOptions {
  /** How many seeds each variant is tried on. */
  readonly seeds?: string | undefined;
  readonly warmUp?: string | undefined;
}

/** A scenario that is ready to be tried. */
export interface Variant {
  readonly source: ScenarioSource;
  readonly outline: Outline;
  readonly warmUpUs: number;
}

/** By default. A sweep tries more values, and asks less of each. */
export const SEEDS = { plan: 6, comparison: 6, sweep: 4 };
const SEEDS_MAX = 200;
/** Some hours of work for two cores. */
const EVENTS_MAX = 20_000_000_000;
/** The results of all are held until the end. */
const TRIALS_MAX = 5000;
const WARM_UP_SHARE = 0.1;
/** Where a search has more trials to run than was expected, its progress waits here. */
const SHARE_MAX = 0.99;

/** The first is the scenario's own, so that `simulate` shows that trial. Those of two studies are not shared. */
function seedAt(first: number, index: number): number {
  return index === 0 ? first : hashText(`trial ${index}`, mixWide(0, first));
}

/** The trials of one plan, sweep or comparison. Each is run once, however often it is asked for. */
export class Study {
  readonly seeds: number;
  /** The scenario's own, of the first variant. */
  private seed: number | undefined;
  private readonly warmUpUs: number | undefined;
  private readonly variants = new Map<string, Promise<Variant>>();
  private readonly results = new Map<Variant, Promise<TrialResult>[]>();
  private readonly progress = new Map<AbortController, { share: number; events: number }>();
  private watch: Watch | undefined;
  private expected = 1;
  private share = 0;
  private isOver = false;

  constructor(
    readonly laboratory: Laboratory,
    kind: keyof typeof SEEDS,
    { seeds, warmUp }: StudyOptions,
  ) {
    this.seeds = seeds === undefined ? SEEDS[kind] : within('seeds', () => readCount(seeds, 2, SEEDS_MAX));
    this.warmUpUs = warmUp === undefined ? undefined : within('warm-up', () => parseDuration(warmUp));
  }

  /** Throws an InputError that lists the scenario's mistakes. */
  variant(given: ScenarioSource, ...changes: string[]): Promise<Variant> {
    const source = { ...given, set: [...(given.set ?? []), ...changes] };
    const key = JSON.stringify(source);
    if (!this.variants.has(key)) this.variants.set(key, this.prepare(source));
    return this.variants.get(key)!;
  }

  /** Refuses a study that is too large, and sets what its progress is measured against. */
  expect(trials: number, eventsEach: number): void {
    this.expected = trials;
    if (trials <= TRIALS_MAX && trials * eventsEach <= EVENTS_MAX) return;
    throw new InputError(
      `This would take about ${whole(trials)} trials of up to ${whole(eventsEach)} events, or ${whole(trials * eventsEach)} in all, and the limits are ${whole(TRIALS_MAX)} trials and ${whole(EVENTS_MAX)} events. Use a shorter duration, fewer devices or fewer seeds.`,
    );
  }

  /** Does the work that runs the trials, and ends any that are left over. */
  async conduct<Result>(watch: Watch, work: () => Promise<Result>): Promise<Result> {
    const stop = () => {
      this.isOver = true;
      for (const trial of this.progress.keys()) trial.abort(watch.signal.reason);
    };
    watch.signal.throwIfAborted();
    watch.signal.addEventListener('abort', stop);
    this.watch = watch;
    try {
      return await work();
    } catch (error) {
      throw watch.signal.aborted ? watch.signal.reason : error;
    } finally {
      watch.signal.removeEventListener('abort', stop);
      stop();
    }
  }

  /** A variant's results on the first so many seeds. */
  trials(variant: Variant, count: number): Promise<TrialResult[]> {
    const results = this.results.get(variant) ?? [];
    this.results.set(variant, results);
    while (results.length < count) results.push(this.run(variant, results.length));
    return Promise.all(results.slice(0, count));
  }

  seedList(count: number): number[] {
    return Array.from({ length: count }, (_, index) => seedAt(this.seed!, index));
  }

  private async prepare(source: ScenarioSource): Promise<Variant> {
    const outline = await this.laboratory.outline(source);
    const { durationUs, rampUpUs, faults } = outline;
    this.seed ??= outline.seed;
    const usualUs = Math.round(rampUpUs + WARM_UP_SHARE * (durationUs - rampUpUs));
    const warmUpUs = this.warmUpUs ?? Math.min(usualUs, faults[0]?.startUs ?? Infinity);
    if (warmUpUs >= durationUs)
      throw new InputError(`warm-up: leaves nothing of the run of ${formatDuration(durationUs)} to measure.`);
    return { source, outline, warmUpUs };
  }

  private async run({ source, outline, warmUpUs }: Variant, index: number): Promise<TrialResult> {
    if (this.isOver) throw new Error('The study is over.');
    const cancel = new AbortController();
    const onProgress = (progress: { share: number; events: number }) => {
      this.progress.set(cancel, progress);
      this.report();
    };
    onProgress({ share: 0, events: 0 });
    const seeded = { ...source, set: [...source.set!, `seed=${seedAt(this.seed!, index)}`] };
    const order = { source: seeded, devices: outline.devices, warmUpUs };
    const result = await this.laboratory.trial(order, { signal: cancel.signal, onProgress });
    onProgress({ share: 1, events: result.events });
    return result;
  }

  private report(): void {
    if (this.isOver) return;
    const all = [...this.progress.values()];
    const share = sum(all.map((each) => each.share)) / Math.max(this.expected, all.length);
    this.share = Math.min(SHARE_MAX, Math.max(this.share, share));
    this.watch!.onProgress({ share: this.share, events: sum(all.map(({ events }) => events)) });
  }
}

/** A study that has been checked, so that bad input is refused before any job starts. */
export type Prepared<Result> = (watch: Watch) => Promise<Result>;

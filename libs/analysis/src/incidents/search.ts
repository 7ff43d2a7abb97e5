import { countBelow, countWithin, median } from '../statistics';
import type { Steps } from '../steps';
import type { Coverage } from '../traces/coverage';
import { byStart, type Lapse } from '../traces/trace';
import { baselineAround, farReachUs, missingHoles } from './baseline';
import { type Burst, Scan } from './bursts';
import type { Cluster } from './cluster';
import { extentOf, withoutBlips } from './extent';
import { devicesIn, devicesNeededIn, type Scopes } from './scopes';

/** Each round takes bursts out of the baseline, which can uncover those that they hid. */
const ROUNDS_MAX = 8;

export interface Pass {
  /** Which lapses to look at. By default all. */
  readonly isAmong?: (lapse: Lapse) => boolean;
  /** A further test of a burst, which is given the whole fleet's lapses. */
  readonly isReal?: (burst: Burst, all: readonly Lapse[]) => boolean;
  /** Whether to hold a window to the time before it alone, and so find a rise that lasts. */
  readonly isStep?: boolean;
}

/** The search through one signal's lapses. Each lapse goes to one cluster at most. */
export class Search {
  readonly clusters: Cluster[] = [];
  private readonly claimed = new Set<Lapse>();
  private readonly startsUs: Float64Array;
  private readonly coverage: Coverage;

  /** `lapses` are in order of start. */
  constructor(
    private readonly lapses: readonly Lapse[],
    private readonly scopes: Scopes,
    fleet: Coverage,
  ) {
    this.startsUs = Float64Array.from(lapses, ({ startUs }) => startUs);
    this.coverage = { ...fleet, holesUs: missingHoles(this.startsUs, fleet) };
  }

  get unclaimed(): Lapse[] {
    return this.lapses.filter((lapse) => !this.claimed.has(lapse));
  }

  claim(cluster: Cluster): void {
    const own = cluster.lapses.filter((lapse) => !this.claimed.has(lapse));
    if (own.length === 0) return;
    for (const lapse of own) this.claimed.add(lapse);
    const more = this.relapsesOf(own);
    for (const lapse of more) this.claimed.add(lapse);
    this.clusters.push({ ...cluster, lapses: [...own, ...more].sort(byStart) });
  }

  /** If most are bouts, the further lapses of their devices while those go on. */
  private relapsesOf(lapses: readonly Lapse[]): Lapse[] {
    const bouts = lapses.filter(({ parts }) => parts);
    if (2 * bouts.length < lapses.length) return [];
    const traces = new Set(lapses.map(({ trace }) => trace));
    const untilUs = median(bouts.map(({ parts }) => parts!.at(-1)!.startUs));
    return this.lapses
      .slice(countBelow(this.startsUs, lapses[0]!.startUs), countBelow(this.startsUs, untilUs))
      .filter((lapse) => traces.has(lapse.trace) && !this.claimed.has(lapse));
  }

  /** Claims the bursts among some of the lapses, in the fleet and in each label, the most surprising first. */
  *claimBursts({ isAmong = () => true, isReal = () => true, isStep = false }: Pass): Steps<void> {
    for (let round = 0; round < ROUNDS_MAX; round++) {
      const scopes = this.scopes.of(this.unclaimed.filter(isAmong));
      yield;
      const scans = scopes.map(
        (scope) => new Scan(scope, this.coverage, scope.label === undefined ? 1 : scopes.length, isStep),
      );
      const bursts: Burst[][] = [];
      for (const scan of scans) {
        bursts.push(scan.bursts());
        yield;
      }
      const before = this.clusters.length;
      for (const burst of bursts.flat().sort((a, b) => b.score - a.score)) {
        if (
          this.touchesClaimed(burst) ||
          this.isRelabelling(burst, scans[0]!) ||
          !isReal(burst, scopes[0]!.lapses)
        )
          continue;
        const { grainUs } = this.coverage;
        const within = extentOf(burst, grainUs).filter((lapse) => !this.claimed.has(lapse));
        if (within.length === 0) continue;
        const expected = burst.baseline.perUs * (within.at(-1)!.startUs - within[0]!.startUs + grainUs);
        const lapses = withoutBlips(within, expected, this.coverage.toUs);
        if (devicesIn(lapses) < devicesNeededIn(burst.scan.scope)) continue;
        this.claim({
          lapses,
          expected: Math.max(0, expected - within.length + lapses.length),
          label: burst.scan.scope.label,
        });
        yield;
      }
      if (this.clusters.length === before) return;
    }
  }

  /** If so, it was judged with lapses that are now explained, and waits for the next round. */
  private touchesClaimed({ scan, fromUs, widthUs }: Burst): boolean {
    return scan.lapsesIn(fromUs, widthUs).some((lapse) => this.claimed.has(lapse));
  }

  /** A label that most devices hold for a while, as a date does, takes lapses from the others and adds none. */
  private isRelabelling({ scan, fromUs, widthUs }: Burst, whole: Scan): boolean {
    if (scan === whole) return false;
    const window = [fromUs, fromUs + widthUs] as const;
    const expected =
      (baselineAround(whole.startsUs, window, farReachUs(widthUs), this.coverage)?.perUs ?? 0) * widthUs;
    const own = countWithin(scan.startsUs, ...window);
    const lacking = expected - (countWithin(whole.startsUs, ...window) - own);
    return lacking > Math.max(own / 2, 2 * Math.sqrt(expected));
  }
}

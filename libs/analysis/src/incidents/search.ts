import { countBelow, countWithin, median } from '../statistics';
import type { Steps } from '../steps';
import type { Coverage } from '../traces/coverage';
import { byStart, type Lapse } from '../traces/trace';
import { baselineAround, farReachUs, lacksItsHoles } from './baseline';
import { type Burst, Scan } from './bursts';
import type { Cluster } from './cluster';
import { extentOf } from './extent';
import { devicesIn, devicesNeededIn, type Scopes } from './scopes';

/** Each round takes bursts out of the baseline, which can uncover those that they hid. */
const ROUNDS_MAX = 8;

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
    this.coverage = lacksItsHoles(this.startsUs, fleet) ? fleet : { ...fleet, holesUs: [] };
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
  *claimBursts(
    isAmong: (lapse: Lapse) => boolean,
    isReal: (burst: Burst, all: readonly Lapse[]) => boolean = () => true,
  ): Steps<void> {
    for (let round = 0; round < ROUNDS_MAX; round++) {
      const scopes = this.scopes.of(this.unclaimed.filter(isAmong));
      const scans = scopes.map(
        (scope) => new Scan(scope, this.coverage, scope.label === undefined ? 1 : scopes.length),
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
        const lapses = extentOf(burst, this.coverage.grainUs).filter((lapse) => !this.claimed.has(lapse));
        if (devicesIn(lapses) < devicesNeededIn(burst.scan.scope)) continue;
        const spreadUs = lapses.at(-1)!.startUs - lapses[0]!.startUs + this.coverage.grainUs;
        this.claim({ lapses, expected: burst.baseline.perUs * spreadUs, label: burst.scan.scope.label });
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

import { DAY_US, HOUR_US, parseDuration } from '@fleet-twin/events';
import { countBelow, countWithin, surprise } from '../statistics';
import type { Coverage } from '../traces/coverage';
import type { Lapse } from '../traces/trace';
import { type Baseline, baselineAround, farReachUs, nearReachUs } from './baseline';
import { devicesIn, devicesNeededIn, type Scope } from './scopes';

/** A window of time in which far more of a scope's devices began a lapse than is usual. */
export interface Burst {
  readonly scan: Scan;
  readonly fromUs: number;
  readonly widthUs: number;
  readonly baseline: Baseline;
  /** How far its surprise exceeds what chance would reach somewhere. */
  readonly score: number;
}

const WIDTHS_US = '10s 30s 1m 2m 5m 10m 20m 1h 6h 1d'.split(' ').map(parseDuration);

/** The chance, for each signal, that a fleet whose lapses are independent shows a burst anywhere. */
const FALSE_ALARMS = 0.005;

/** A burst is this many times the baseline, and surely more than two thirds of that. Days have rush hours. */
const riseNeeded = (widthUs: number) => (widthUs > HOUR_US ? STEEP_RISE : 3);
const STEEP_RISE = 10;

/** Small bursts that come this often in the time around one are the fleet's way. */
const RECURRENCES = 6;
const SMALL_SHARE = 0.2;

/** Slides windows of several widths over the starts of one scope's lapses. */
export class Scan {
  readonly startsUs: Float64Array;
  private readonly coverage: Coverage;

  /** `scopes` is how many are scanned, each of which is another chance of a false alarm. */
  constructor(
    readonly scope: Scope,
    { fromUs, toUs, grainUs, holesUs }: Coverage,
    private readonly scopes: number,
    readonly isStep: boolean,
  ) {
    this.coverage = {
      fromUs: Math.max(fromUs, scope.heldUs[0]),
      toUs: Math.min(toUs, scope.heldUs[1]),
      grainUs,
      holesUs,
    };
    this.startsUs = Float64Array.from(scope.lapses, ({ startUs }) => startUs);
  }

  bursts(): Burst[] {
    const { startsUs } = this;
    const needed = devicesNeededIn(this.scope);
    const bursts: Burst[] = [];
    for (const widthUs of WIDTHS_US) {
      for (let first = 0; first + needed <= startsUs.length;) {
        const fromUs = startsUs[first]!;
        if (startsUs[first + needed - 1]! >= fromUs + widthUs) {
          first++;
          continue;
        }
        const burst = this.judge(fromUs, widthUs);
        if (burst) bursts.push(burst);
        first = countBelow(startsUs, fromUs + widthUs / 4);
      }
    }
    return bursts;
  }

  lapsesIn(fromUs: number, widthUs: number): Lapse[] {
    return this.scope.lapses.slice(
      countBelow(this.startsUs, fromUs),
      countBelow(this.startsUs, fromUs + widthUs),
    );
  }

  private judge(fromUs: number, widthUs: number): Burst | undefined {
    const { startsUs, isStep } = this;
    const coverage = isStep
      ? { ...this.coverage, toUs: Math.min(this.coverage.toUs, fromUs) }
      : this.coverage;
    const window = [fromUs, fromUs + widthUs] as const;
    const exposedUs = widthUs + coverage.grainUs;
    const rise = isStep ? STEEP_RISE : riseNeeded(widthUs);
    const baseline = baselineAround(startsUs, window, farReachUs(exposedUs), coverage);
    if (!baseline || countWithin(startsUs, ...window) < rise * baseline.perUs * exposedUs) return undefined;

    const devices = devicesIn(this.lapsesIn(fromUs, widthUs));
    const nearPerUs = baselineAround(startsUs, window, nearReachUs(exposedUs), coverage)?.perUs ?? 0;
    if (devices < devicesNeededIn(this.scope) || devices < rise * nearPerUs * exposedUs) return undefined;

    const weightUs = (2 / 3) * rise * exposedUs;
    const { perUs, measuredUs } = baseline;
    const windows = Math.max(1, (this.coverage.toUs - coverage.fromUs) / widthUs) * this.scopes;
    const score =
      surprise(devices, perUs * measuredUs, weightUs / (weightUs + measuredUs)) -
      Math.log(windows / FALSE_ALARMS);
    if (score <= 0 || (!isStep && this.recurs(fromUs, widthUs, devices))) return undefined;
    return { scan: this, fromUs, widthUs, baseline, score };
  }

  private recurs(fromUs: number, widthUs: number, devices: number): boolean {
    const { startsUs } = this;
    const isAlike = (atUs: number) => countWithin(startsUs, atUs, atUs + widthUs) >= devices / 2;
    if (widthUs >= HOUR_US && (isAlike(fromUs - DAY_US) || isAlike(fromUs + DAY_US))) return true;
    if (devices >= SMALL_SHARE * this.scope.traces.length) return false;
    const reachUs = farReachUs(widthUs);
    let alike = 0;
    for (let index = countBelow(startsUs, fromUs - reachUs); startsUs[index]! < fromUs + reachUs;) {
      const atUs = startsUs[index]!;
      // The shoulders of a burst, which may be far wider than this window, are not others.
      const isOther = Math.abs(atUs - fromUs) > 2 * widthUs && isAlike(atUs);
      if (isOther && ++alike === RECURRENCES) return true;
      index = countBelow(startsUs, atUs + (isOther ? 3 * widthUs : widthUs / 4));
    }
    return false;
  }
}

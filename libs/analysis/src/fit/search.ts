import { HOUR_US, parseDuration, SECOND_US } from '@fleet-twin/events';
import { ascending, grouped, leastBy, quantile } from '../statistics';
import type { Steps } from '../steps';
import { type Evidence, type FaultKind, SAMPLE_MAX } from './evidence';
import {
  type Explanation,
  hasCommonEnd,
  isInStep,
  type Knob,
  lacksJitter,
  longestPauseUs,
  usual,
} from './explanation';
import { reconnectUs } from './ordeals';
import { isContradicted, priceUs, worthUs } from './prices';
import { rounded, roundedLength, significant } from './rounding';
import { Sketch } from './sketch';

const durations = (text: string) => text.split(' ').map(parseDuration);

// People choose round numbers. A policy without jitter fits only if its pauses are right to a few percent.
const PAUSES_US = durations('100ms 500ms 1s 2s 5s 10s 15s 20s 30s 1m 90s 2m 3m 5m 10m 15m 30m 1h 2h 6h 1d');
const BASES_US = durations('100ms 500ms 2s 5s 10s 30s 1m 5m 1d');
const POLICIES = ['full-jitter', 'equal-jitter', 'decorrelated-jitter', 'exponential', 'fixed'] as const;
const PATIENCES = Array.from({ length: 20 }, (_, index) => 2 / 1.2 ** index);
const ROUGH_SIZE = 128;
const STRIDES = [0.4, 0.2, 0.1, 0.04];
const FINE_STRIDES = [0.1, 0.04, 0.015, 0.005];
const ROUNDS_MAX = 4;
const CENTRING_STEPS = 16;
/** Of each mechanism, beside the closest at any price. */
const FINALISTS = 2;
/** The share of the devices that are taken for strays when the end of the fault is first guessed. */
const EARLY_SHARE = 0.02;

/** Looks for the retry policies, and the capacities, that come closest to a recorded recovery. */
export class Search {
  private readonly rough: Sketch;
  private readonly fine: Sketch;
  /** From the first devices' return to the last's. */
  private readonly widthUs: number;

  constructor(
    private readonly evidence: Evidence,
    private readonly fault: FaultKind,
  ) {
    const { backsUs } = evidence;
    this.rough = new Sketch(evidence, ROUGH_SIZE);
    this.fine = new Sketch(evidence, SAMPLE_MAX);
    this.widthUs = Math.max(SECOND_US, quantile(backsUs, 0.95) - quantile(backsUs, EARLY_SHARE));
  }

  /** The best few. A capacity that holds nobody up is no explanation, unless the user insists. */
  *explain(mechanism: 'backoff' | 'capacity', insists: boolean): Steps<Explanation[]> {
    const found: Explanation[] = [];
    const plain = this.firstGuess(mechanism);
    const queues = mechanism === 'capacity' ? [plain.queueUs, Infinity] : [plain.queueUs];
    for (const policy of POLICIES)
      for (const queueUs of queues)
        found.push(...(yield* this.bestsLike({ ...plain, policy, queueUs }, plain)));
    const finalists: Explanation[] = [];
    for (const each of this.shortlist(found, insists)) {
      const knobs = each.fitted.filter((knob) => knob !== 'policy');
      finalists.push(this.tidied(this.centred(yield* this.polished(each, knobs, this.fine, FINE_STRIDES))));
    }
    return finalists;
  }

  /** The fault ends as the first devices come back. */
  private firstGuess(mechanism: 'backoff' | 'capacity'): Explanation {
    const { evidence } = this;
    const plain = usual(evidence, mechanism, this.fault, 0);
    const endsAtOnce = evidence.usage !== undefined || hasCommonEnd(evidence, plain);
    const untilUs = endsAtOnce ? evidence.backsUs : ascending(evidence.returning.map(reconnectUs));
    return this.allowed({ ...plain, forUs: quantile(untilUs, EARLY_SHARE) - evidence.tryUs });
  }

  private *bestsLike(start: Explanation, plain: Explanation): Steps<Explanation[]> {
    const { rough, widthUs } = this;
    const isLimited = start.mechanism === 'capacity';
    const pause = start.policy === 'fixed' ? 'baseUs' : 'capUs';
    const patience = start.queueUs === Infinity ? 'timeoutUs' : 'queueUs';
    const pausesUs = PAUSES_US.filter((us) => us >= widthUs / (isLimited ? 30 : 10) && us <= 5 * widthUs);
    const knobs: Knob[] = isLimited ? [pause, 'rate', patience] : [pause];

    const withRates = (given: Explanation[]) => (isLimited ? varied(given, 'rate', this.rates()) : given);
    let grid = withRates(varied([start], pause, [start[pause], ...pausesUs]));
    if (isLimited) grid = varied(grid, patience, [start[patience], start[patience] / 4]);
    if (lacksJitter(start)) {
      // Waves fit only if their size is right too, which is up to the queue.
      const waves = withRates(
        varied(
          [start],
          pause,
          this.evidence.wavesUs.slice(-1).map((us) => us - this.evidence.tryUs),
        ),
      );
      const patiencesUs = PATIENCES.map((factor) => factor * start[patience]);
      // A fault that ends just as a wave comes would have to be right to the second.
      grid = [...grid, ...(isLimited ? varied(waves, patience, patiencesUs) : waves)].map((each) => ({
        ...each,
        forUs: each.forUs - (isInStep(each) ? Math.min(each[pause], each.forUs) / 4 : 0),
      }));
    }
    const bests = [yield* this.polished(yield* this.closest(grid), knobs, rough, STRIDES)];
    if (pause === 'capUs') {
      // The fault's length has made up for the usual base, and may be wrong for another.
      const starts = isLimited ? bests : [...bests, start];
      const caps = isLimited && start.policy !== 'exponential' ? starts : varied(starts, 'capUs', pausesUs);
      const closest = yield* this.closest(varied(caps, 'baseUs', BASES_US));
      bests.push(yield* this.polished(closest, [...knobs, 'baseUs'], rough, STRIDES));
    }
    return bests.map((best) => this.simplified(best, plain));
  }

  /** The pace of the whole recovery, and that of its steepest tenth, which is the pace within a wave. */
  private rates(): number[] {
    const { backsUs, hit, returning } = this.evidence;
    const run = Math.ceil(backsUs.length / 10);
    const spansUs = backsUs.subarray(run).map((atUs, index) => atUs - backsUs[index]!);
    const perDevice = (SECOND_US * hit) / returning.length;
    const shortestUs = Math.max(SECOND_US / 10, Math.min(this.widthUs, ...spansUs));
    return [(perDevice * 0.93 * backsUs.length) / this.widthUs, (perDevice * run) / shortestUs];
  }

  /** Nothing shows when a fault ended while nobody tried, so it is taken to be halfway through that time. */
  private centred(found: Explanation): Explanation {
    if (!isInStep(found)) return found;
    const allowedUs = this.fine.distanceUs(found) + worthUs(this.evidence, 0.1);
    const stepUs = longestPauseUs(found) / CENTRING_STEPS;
    const edgeUs = (byUs: number) => {
      let forUs = found.forUs;
      for (let step = 0; step < CENTRING_STEPS && forUs + byUs > 0; step++, forUs += byUs)
        if (this.fine.distanceUs({ ...found, forUs: forUs + byUs }) > allowedUs) break;
      return forUs;
    };
    return { ...found, forUs: (edgeUs(-stepUs) + edgeUs(stepUs)) / 2 };
  }

  private *closest(grid: readonly Explanation[]): Steps<Explanation> {
    const measured: [Explanation, number][] = [];
    for (const each of grid.map((given) => this.allowed(given))) {
      measured.push([each, this.rough.distanceUs(each)]);
      yield;
    }
    return leastBy(measured, ([, distanceUs]) => distanceUs)[0];
  }

  /** Moves the fault's length and some knobs, one at a time and in ever shorter strides, for as long as that helps. */
  private *polished(
    start: Explanation,
    knobs: readonly Knob[],
    sketch: Sketch,
    strides: number[],
  ): Steps<Explanation> {
    let [best, leastUs] = [start, sketch.distanceUs(start)];
    for (const stride of strides) {
      for (let round = 0, before; round < ROUNDS_MAX && before !== best; round++) {
        before = best;
        for (const knob of ['forUs', ...knobs] as const) {
          for (const step of best[knob] === Infinity ? [] : [stride, -stride]) {
            const value =
              knob === 'forUs' ? best.forUs + (step * this.widthUs) / 4 : best[knob] * Math.exp(step);
            const moved = this.allowed({ ...best, [knob]: value });
            const distanceUs = sketch.distanceUs(moved);
            yield;
            if (distanceUs >= leastUs) continue;
            [best, leastUs] = [moved, distanceUs];
            break;
          }
        }
      }
    }
    return best;
  }

  /** Puts back each usual value that does as well, so that none is called fitted which the log does not call for. */
  private simplified(found: Explanation, plain: Explanation): Explanation {
    const { evidence, fine } = this;
    const allowedUs = fine.distanceUs(found) + worthUs(evidence, 1);
    let best = found;
    const fitted: (Knob | 'policy')[] = found.mechanism === 'capacity' ? ['rate'] : [];
    for (const knob of ['policy', 'baseUs', 'capUs', 'timeoutUs', 'queueUs'] as const) {
      // A pause that never grows is a choice, even if it is the usual first one.
      if (knob === 'baseUs' && best.policy === 'fixed') fitted.push(knob);
      if (best[knob] === plain[knob] || fitted.includes(knob)) continue;
      const simpler = this.allowed({ ...best, [knob]: plain[knob] });
      const mayDo =
        simpler[knob] === plain[knob] &&
        (isContradicted(evidence, best) || !isContradicted(evidence, simpler));
      if (mayDo && fine.distanceUs(simpler) <= allowedUs) best = simpler;
      else if (knob !== 'capUs' || best.policy !== 'fixed') fitted.push(knob);
    }
    return { ...best, fitted };
  }

  private shortlist(found: readonly Explanation[], insists: boolean): Explanation[] {
    const { evidence, fine } = this;
    const all = found.map((each) => ({ each, distanceUs: fine.distanceUs(each) }));
    const binding = all.filter(
      ({ each, distanceUs }) =>
        each.rate === Infinity ||
        fine.distanceUs({ ...each, rate: Infinity }) > distanceUs + worthUs(evidence, 1),
    );
    const kept = binding.length === 0 && insists ? all : binding;
    if (kept.length === 0) return [];
    const pricedUs = ({ each, distanceUs }: (typeof all)[number]) => distanceUs + priceUs(evidence, each);
    const ranked = kept.toSorted((a, b) => pricedUs(a) - pricedUs(b));
    const distinct = [...grouped(ranked, ({ each }) => [each.policy, ...each.fitted].join()).values()];
    const cheapest = distinct.slice(0, FINALISTS).map((alike) => alike[0]!);
    return Array.from(
      new Set([...cheapest, leastBy(kept, ({ distanceUs }) => distanceUs)]),
      ({ each }) => each,
    );
  }

  /** Within what a scenario may say. */
  private allowed(given: Explanation): Explanation {
    const pauseUs = (us: number) => Math.min(PAUSES_US.at(-1)!, Math.max(PAUSES_US[0]!, us));
    const capUs = pauseUs(given.policy === 'fixed' ? Math.max(given.capUs, given.baseUs) : given.capUs);
    const timeoutUs = Math.min(HOUR_US, Math.max(SECOND_US, given.timeoutUs));
    return {
      ...given,
      forUs: Math.max(0, given.forUs),
      baseUs: Math.min(pauseUs(given.baseUs), capUs),
      capUs,
      timeoutUs,
      queueUs: given.queueUs === Infinity ? Infinity : Math.min(given.queueUs, 0.9 * timeoutUs),
    };
  }

  private tidied(found: Explanation): Explanation {
    return {
      ...found,
      forUs: roundedLength(found.forUs, this.evidence.spreadUs),
      baseUs: rounded(found.baseUs),
      capUs: rounded(found.capUs),
      timeoutUs: rounded(found.timeoutUs, 2),
      rate: significant(found.rate, 3),
    };
  }
}

function varied(explanations: readonly Explanation[], knob: Knob, values: readonly number[]): Explanation[] {
  return explanations.flatMap((each) => [...new Set(values)].map((value) => ({ ...each, [knob]: value })));
}

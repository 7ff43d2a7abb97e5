import { MILLISECOND_US, MINUTE_US, SECOND_US } from '@fleet-twin/events';
import type { SpellKind } from '@fleet-twin/simulation';
import type { Incident } from '../incidents/incident';
import { ascending, quantile } from '../statistics';
import { NO_CAUSE } from '../traces/link-watch';
import { backUs, hitUs, type Ordeal, ordealsOf, type Profile, profileOf, reconnectUs } from './ordeals';
import { isEven, wavePeriodsUs } from './patterns';
import { type Recording, spellKindOf, type Usage } from './recording';
import { rounded } from './rounding';

export type FaultKind =
  | 'cloud-outage'
  | 'cloud-brownout'
  | 'network-outage'
  | 'power-cut'
  | 'enhance-calm'
  | 'flapping'
  | 'application-crash'
  | 'kernel-crash';

/** What can be read off a recording, whatever explains it. Times count from the start of the fault. */
export interface Evidence {
  readonly incident: Incident;
  readonly usage: Usage | undefined;
  readonly spellKind: SpellKind;
  /** Undefined if the log does not say what failed. */
  readonly fault: FaultKind | undefined;
  /** When the fault starts, on the log's clock. */
  readonly zeroUs: number;
  /** Over how long the devices were hit. */
  readonly overUs: number;
  /** The end of the log. */
  readonly horizonUs: number;
  /** The devices that the scenario stands for, and a sample of them. */
  readonly hit: number;
  readonly recorded: readonly Ordeal[];
  /** Devices that are left out, as they never came back or did so far later than the rest. */
  readonly lost: number;
  readonly stragglers: number;
  /** Those of the sample whose recovery is to be explained. */
  readonly returning: readonly Ordeal[];
  readonly profile: Profile;
  /** When they were back, sorted, of those that were. Empty if too few were for the log to show a recovery. */
  readonly backsUs: Float64Array;
  /** From a tenth of those to nine tenths. */
  readonly spreadUs: number;
  /** Two distances that differ by less may differ by chance. */
  readonly chanceUs: number;
  /** Whether they came back closer together than they were hit, as one fault with `over` cannot make them. */
  readonly endsTogether: boolean;
  /** Whether they came back at even intervals. */
  readonly isPaced: boolean;
  /** From each wave to the next, if they came back in waves. */
  readonly wavesUs: readonly number[];
  /** What one try is taken to cost. */
  readonly tryUs: number;
  /** The least that the server must have taken in a second. */
  readonly seenRate: number;
}

const FAULTS = new Map<string, FaultKind>([
  ['server unreachable', 'cloud-outage'],
  ['power lost', 'power-cut'],
  ['sent away by the server', 'enhance-calm'],
  ['application crashed', 'application-crash'],
  ['kernel crashed', 'kernel-crash'],
  ['rebooted', 'kernel-crash'],
]);

/** So few devices that never came back change no percentile, and are hit with the rest. */
const LOST_SHARE_KEPT = 0.05;
/** Fewer that came back may be ordinary drops that fell in the same minutes. */
const BACK_SHARE_MIN = 0.1;
/** A straggler is back later than this share of the devices, by so many times what those took. */
const [PROMPT_SHARE, STRAGGLER_SPREADS] = [0.85, 20];
const STRAGGLER_US_MIN = 10 * MINUTE_US;
const HANDSHAKE_US = 2 * SECOND_US;
const ROUND_TRIP_US = 100 * MILLISECOND_US;
/** Many logs give whole seconds. */
const CHANCE_US_MIN = 300 * MILLISECOND_US;
/** Percentiles of n devices are off by about this many spreads over the root of n. */
const CHANCE_SPREADS = 0.7;
export const SAMPLE_MAX = 1000;

function spreadOf(sorted: Float64Array): number {
  return sorted.length === 0 ? 0 : quantile(sorted, 0.9) - quantile(sorted, 0.1);
}

export function chanceUsOf(spreadUs: number, devices: number): number {
  return Math.max(CHANCE_US_MIN, (CHANCE_SPREADS * spreadUs) / Math.sqrt(Math.max(1, devices)));
}

/** A few that took hours over a recovery of a minute had troubles of their own, and would bend any fit. */
function withoutStragglers(ordeals: readonly Ordeal[]): readonly Ordeal[] {
  const backsUs = ascending(ordeals.map(backUs).filter(Number.isFinite));
  const promptUs = quantile(backsUs, PROMPT_SHARE);
  const lateUs =
    promptUs + Math.max(STRAGGLER_US_MIN, STRAGGLER_SPREADS * (promptUs - quantile(backsUs, 0.1)));
  const kept = ordeals.filter((ordeal) => !(backUs(ordeal) > lateUs && backUs(ordeal) < Infinity));
  return kept.length > (1 - LOST_SHARE_KEPT) * ordeals.length ? ordeals : kept;
}

export function evidenceOf({ incident, startUs, lastUs, devices, usage }: Recording): Evidence {
  const spellKind = spellKindOf(incident.kind);
  const hitsUs = ascending(devices.map((spells) => spells[0]![0]));
  // A request fails only when it is sent, so its time says nothing of how the fault spread.
  const overUs = usage ? 0 : rounded(spreadOf(hitsUs) / 0.8);
  const atUs = usage ? 0 : Math.round(quantile(hitsUs, 0.1) - overUs / 10);
  const zeroUs = startUs + atUs - ((startUs + atUs) % (overUs > 20 * SECOND_US ? SECOND_US : MILLISECOND_US));
  const horizonUs = lastUs - zeroUs;
  const sample = ordealsOf(devices, zeroUs - startUs, horizonUs);
  const isRepeated = incident.kind === 'flapping' || incident.kind === 'crash-loop';
  const all = isRepeated ? sample : withoutStragglers(sample);
  const stragglers = Math.round(incident.devices * (1 - all.length / sample.length));

  const back = all.filter((ordeal) => backUs(ordeal) < Infinity);
  const backsUs = ascending(back.length >= BACK_SHARE_MIN * all.length ? back.map(backUs) : []);
  // The rest are lost, and not merely late, if the log goes on for as long again without them.
  const restAreLost =
    !isRepeated &&
    3 * back.length >= all.length &&
    (!incident.ongoing || horizonUs > 2 * quantile(backsUs, 0.9));
  const returning = restAreLost ? back : all;
  const leavesOut = restAreLost && incident.neverBack > LOST_SHARE_KEPT * incident.devices;
  const lost = leavesOut ? incident.neverBack : 0;
  const spreadUs = spreadOf(backsUs);
  const quickUs = quantile(ascending(returning.map(reconnectUs)), 0.1);
  return {
    incident,
    usage,
    spellKind,
    fault: usage ? 'cloud-outage' : faultOf(incident),
    zeroUs,
    overUs,
    horizonUs,
    hit: incident.devices - lost - stragglers,
    lost,
    stragglers,
    recorded: leavesOut ? back : all,
    returning,
    profile: profileOf(returning, horizonUs),
    backsUs,
    spreadUs,
    chanceUs: chanceUsOf(spreadUs, Math.min(SAMPLE_MAX, returning.length)),
    endsTogether:
      !usage && returning.length === back.length && spreadUs < 0.7 * spreadOf(ascending(back.map(hitUs))),
    // Every tenth of many random times is evenly spaced too, so a sample cannot show it.
    isPaced: devices.length === incident.devices && spreadUs > 2 * overUs && isEven(backsUs),
    wavesUs: wavePeriodsUs(backsUs),
    // The time that a flapping device is down includes its tries.
    tryUs:
      usage || incident.kind === 'flapping'
        ? ROUND_TRIP_US
        : rounded(Math.max(10 * MILLISECOND_US, Math.min(HANDSHAKE_US, quickUs / 2, spreadUs / 2)), 1),
    seenRate: (leastRate(all, Math.max(SECOND_US, spreadUs / 30)) * incident.devices) / sample.length,
  };
}

function faultOf({ causes, reasons }: Incident): FaultKind | undefined {
  const cause = causes[0]?.name ?? NO_CAUSE;
  // Only Microvisor gives reasons, and it has another status for a link without a server.
  return FAULTS.get(cause) ?? (cause === NO_CAUSE && reasons.length > 0 ? 'network-outage' : undefined);
}

/** The lowest rate that lets everyone back when they were, none later than `slackUs`. */
function leastRate(ordeals: readonly Ordeal[], slackUs: number): number {
  const endsUs = ascending(
    ordeals.flatMap(({ lapses }) => lapses.map(({ endUs }) => endUs)).filter(Number.isFinite),
  );
  let rate = 0;
  for (let run = 1; run < 2 * endsUs.length; run *= 2) {
    const count = Math.min(run, endsUs.length);
    for (let last = count - 1; last < endsUs.length; last++)
      rate = Math.max(rate, (count * SECOND_US) / (endsUs[last]! - endsUs[last - count + 1]! + slackUs));
  }
  return rate;
}

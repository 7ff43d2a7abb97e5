import { formatTime, MINUTE_US, reasonNames } from '@fleet-twin/events';
import { ascending, countBelow, grouped, median, quantile, sum } from '../statistics';
import type { Signal } from '../traces/lapses';
import { lengthUs } from '../traces/trace';
import type { Traces } from '../traces/tracer';
import type { Cluster } from './cluster';
import type { Incident, IncidentKind } from './incident';
import { idOf } from './names';
import type { Scopes } from './scopes';
import { tellingLabels } from './telling-labels';
import { edgesOf, endOf, lostUs, type Victim, victimsOf } from './victims';

/** An incident, with what its details are drawn from. */
export interface Finding {
  readonly incident: Incident;
  readonly victims: readonly Victim[];
  readonly startUs: number;
  /** Infinity if it is ongoing. */
  readonly endUs: number;
}

const NAMES_MAX = 5;
const NEVER_BACK_LISTED_MAX = 20;
const REPEATS_MIN = 3;
/** Devices that stop at one moment were last heard within fewer usual pauses of each other than this. */
const GRADUAL_PAUSES = 5;
const PROMPT_US = MINUTE_US;
const STORM_MAX_US = 30 * MINUTE_US;

export const secondsOf = (durationUs: number) => Math.round(durationUs / 1000) / 1000;

/** `usualLengthsUs` are those of the signal's lapses that are in no incident, sorted. */
export function describe(
  signal: Signal,
  cluster: Cluster,
  usualLengthsUs: Float64Array,
  scopes: Scopes,
  fleet: Traces,
): Finding {
  const victims = victimsOf(cluster.lapses);
  const startUs = startOf(victims, cluster);
  const endUs = endOf(victims, fleet.lastUs);
  const kind = kindOf(signal, victims, fleet.lastUs);
  const untilUs = ascending(victims.map(({ backUs }) => Math.max(0, backUs - startUs)));
  const tookUs = ascending(victims.map(({ first }) => first.endUs - first.startUs).filter(Number.isFinite));
  const percentile = (sorted: Float64Array, share: number) =>
    Number.isFinite(quantile(sorted, share)) ? secondsOf(quantile(sorted, share)) : null;
  const neverBack = victims
    .filter(({ backUs }) => backUs === Infinity)
    .map(({ first }) => first.trace.device);
  const ownShare = Math.max(0, 1 - cluster.expected / cluster.lapses.length);
  const incident: Incident = {
    id: idOf(kind, startUs),
    rank: 0,
    kind,
    start: formatTime(startUs),
    end: endUs === Infinity ? null : formatTime(endUs),
    ongoing: endUs === Infinity,
    devices: victims.length,
    ...peakOf(victims),
    fleetDevices: fleet.traces.length,
    expectedDevices: Math.round((1 - ownShare) * victims.length * 10) / 10,
    deviceSecondsLost: secondsOf(
      ownShare * timeLostUs(victims, Math.min(endUs, fleet.lastUs), usualLengthsUs, fleet.lastUs),
    ),
    recoverySeconds: {
      p50: percentile(untilUs, 0.5),
      p90: percentile(untilUs, 0.9),
      p99: percentile(untilUs, 0.99),
    },
    reconnectSeconds: {
      p10: percentile(tookUs, 0.1),
      p50: percentile(tookUs, 0.5),
      p90: percentile(tookUs, 0.9),
      p99: percentile(tookUs, 0.99),
    },
    neverBack: neverBack.length,
    neverBackDevices: neverBack.sort().slice(0, NEVER_BACK_LISTED_MAX),
    causes: commonest(victims.flatMap(({ lapses }) => [...new Set(lapses.map(({ cause }) => cause))])),
    reasons: commonest(
      victims.flatMap(({ lapses }) => reasonNames(lapses.reduce((bits, { reasons }) => bits | reasons, 0))),
    ),
    ...tellingLabels(victims, scopes, startUs),
  };
  return { incident, victims, startUs, endUs };
}

/** A silence that came at one moment began just after the last that was heard from its devices. */
function startOf(victims: readonly Victim[], cluster: Cluster): number {
  const startsUs = ascending(victims.map(({ first }) => first.startUs));
  if (victims[0]!.first.heardUs === undefined) return cluster.startUs ?? startsUs[0]!;
  const heardUs = ascending(victims.map(({ first }) => first.heardUs!));
  const dueUs = median(victims.map(({ first }) => first.startUs - first.heardUs!));
  const isGradual = quantile(heardUs, 0.9) - quantile(heardUs, 0.1) > GRADUAL_PAUSES * dueUs;
  return isGradual ? startsUs[0]! : quantile(heardUs, 0.97);
}

function kindOf(signal: Signal, victims: readonly Victim[], lastUs: number): IncidentKind {
  if (signal === 'silence') return signal;
  if (signal === 'config') return 'fetch-failures';
  if (signal === 'http') return 'http-failures';
  const repeats = median(victims.map(({ lapses }) => lapses.length)) >= REPEATS_MIN;
  if (signal === 'crash') return repeats ? 'crash-loop' : 'crashes';
  if (repeats) return 'flapping';
  // In an outage nobody gets back for a while. In a storm they start to at once, and the rest take their turn.
  const outUs = ascending(
    victims.filter(({ first }) => first.endUs <= lastUs).map(({ first }) => lengthUs(first, lastUs)),
  );
  if (2 * outUs.length <= victims.length) return 'outage';
  const [earlyUs, usualUs] = [quantile(outUs, 0.1), quantile(outUs, 0.5)];
  const backsUs = ascending(victims.map(({ first }) => first.endUs));
  const isStaggered = earlyUs < usualUs / 2 && quantile(backsUs, 0.5) - quantile(backsUs, 0.1) > usualUs / 3;
  return usualUs <= PROMPT_US || (isStaggered && usualUs <= STORM_MAX_US) ? 'reconnect-storm' : 'outage';
}

function peakOf(victims: readonly Victim[]): Pick<Incident, 'peak' | 'peakDevices'> {
  let [affected, peakDevices, peakUs] = [0, 0, 0];
  for (const [atUs, step] of edgesOf(victims)) {
    affected += step;
    if (affected > peakDevices) [peakDevices, peakUs] = [affected, atUs];
  }
  return { peak: formatTime(peakUs), peakDevices };
}

/**
 * Time after the end counts only for as many stragglers as the fleet's ordinary lapses do not explain.
 * Otherwise one device that was due to die anyway would make any dip the worst incident of a long log.
 */
function timeLostUs(
  victims: readonly Victim[],
  endUs: number,
  usualLengthsUs: Float64Array,
  lastUs: number,
): number {
  const duringUs = sum(victims.map((victim) => lostUs(victim, endUs)));
  const stragglers = victims.filter(({ backUs }) => backUs > endUs);
  if (stragglers.length === 0) return duringUs;
  const overtimeUs = sum(stragglers.map((victim) => lostUs(victim, lastUs) - lostUs(victim, endUs)));
  const longUs = median(stragglers.map((victim) => lostUs(victim, endUs)));
  const usualShare = 1 - countBelow(usualLengthsUs, longUs) / Math.max(1, usualLengthsUs.length);
  const expected = usualLengthsUs.length === 0 ? 0 : usualShare * victims.length;
  return duringUs + overtimeUs * Math.max(0, 1 - (expected + 2 * Math.sqrt(expected)) / stragglers.length);
}

function commonest(names: readonly string[]): Incident['causes'] {
  return [...grouped(names, (name) => name)]
    .map(([name, each]) => ({ name, devices: each.length }))
    .sort((a, b) => b.devices - a.devices || (a.name < b.name ? -1 : 1))
    .slice(0, NAMES_MAX);
}

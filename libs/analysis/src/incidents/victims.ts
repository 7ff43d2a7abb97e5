import { SECOND_US } from '@fleet-twin/events';
import { ascending, grouped, quantile, sum } from '../statistics';
import { byStart, type Lapse, lengthUs, partsOf } from '../traces/trace';
import type { KeptVictim } from './outcome';

/** One device's share of an incident. */
export interface Victim {
  /** In order. A bout is there as its parts. */
  readonly lapses: readonly Lapse[];
  readonly first: Lapse;
  /** When it was back for good, or Infinity. */
  readonly backUs: number;
}

export function victimsOf(lapses: readonly Lapse[]): Victim[] {
  return [...grouped(lapses, ({ trace }) => trace).values()].map((own) => {
    const parts = own.flatMap(partsOf).sort(byStart);
    return {
      lapses: parts,
      first: parts[0]!,
      backUs: own.reduce((latestUs, { endUs }) => Math.max(latestUs, endUs), 0),
    };
  });
}

/** Even a connection that is taken over at once costs something. */
const RECONNECT_MIN_US = SECOND_US;

export function lostUs({ lapses }: Pick<KeptVictim, 'lapses'>, byUs: number): number {
  return sum(
    lapses.map((lapse) => Math.max(lengthUs(lapse, byUs), lapse.endUs <= byUs ? RECONNECT_MIN_US : 0)),
  );
}

const STRAGGLING_MIN_US = 60 * SECOND_US;
const BACK_SHARE = 0.9;

/**
 * When the last device came back, other than stragglers. Infinity if over a third never did, or if over a tenth were
 * still out when the log ended and others had only just come back.
 */
export function endOf(victims: readonly Victim[], lastUs: number): number {
  const backsUs = ascending(victims.map(({ backUs }) => backUs).filter(Number.isFinite));
  if (3 * backsUs.length < 2 * victims.length || isStillBeginning(victims, lastUs)) return Infinity;
  const earlyUs = quantile(backsUs, 0.1);
  // However few they are, the last may be a straggler.
  const lateUs = Math.min(quantile(backsUs, BACK_SHARE), backsUs.length > 2 ? backsUs.at(-2)! : Infinity);
  const fenceUs = lateUs + Math.max(STRAGGLING_MIN_US, lateUs - earlyUs);
  if (backsUs.length < BACK_SHARE * victims.length && lastUs > lateUs && lastUs < fenceUs && lateUs > earlyUs)
    return Infinity;
  return backsUs.findLast((backUs) => backUs <= fenceUs)!;
}

/** Whether lapses had been beginning for minutes, and went on doing so at that pace until the last event. */
function isStillBeginning(victims: readonly Victim[], lastUs: number): boolean {
  const startsUs = ascending(victims.flatMap(({ lapses }) => lapses.map(({ startUs }) => startUs)));
  const spreadUs = startsUs.at(-1)! - startsUs[0]!;
  const isRepeated = startsUs.length >= 2 * victims.length && spreadUs > 2 * STRAGGLING_MIN_US;
  return (
    isRepeated &&
    lastUs - startsUs.at(-1)! <= (5 * spreadUs) / startsUs.length &&
    victims.some(({ backUs }) => backUs === Infinity)
  );
}

/** Each time at which a lapse begins (+1) or ends (-1), in order. One that took no time takes a microsecond. */
export function edgesOf(victims: readonly Pick<KeptVictim, 'lapses'>[]): [atUs: number, step: 1 | -1][] {
  const lapses = victims.flatMap((victim) => victim.lapses);
  const endsUs = ascending(
    lapses.map(({ startUs, endUs }) => Math.max(endUs, startUs + 1)).filter(Number.isFinite),
  );
  const edges: [number, 1 | -1][] = [];
  let ended = 0;
  for (const startUs of ascending(lapses.map((lapse) => lapse.startUs))) {
    while (endsUs[ended]! <= startUs) edges.push([endsUs[ended++]!, -1]);
    edges.push([startUs, 1]);
  }
  for (const endUs of endsUs.subarray(ended)) edges.push([endUs, -1]);
  return edges;
}

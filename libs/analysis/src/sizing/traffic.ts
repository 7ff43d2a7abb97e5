import { SECOND_US } from '@fleet-twin/events';
import { sum } from '../statistics';

export interface Period {
  readonly fromUs: number;
  /** Not included. */
  readonly toUs: number;
}

export interface TrafficBucket {
  readonly events: number;
  /** The events of its busiest second. */
  readonly peak: number;
  /** Devices that first appeared in it, by booting. */
  readonly boots: number;
}

/** A fleet's events in buckets of whole seconds. The last bucket ends with the period, and so may be shorter. */
export interface Traffic extends Period {
  readonly devices: number;
  readonly bucketUs: number;
  readonly buckets: readonly TrafficBucket[];
}

export interface Stretch extends Period {
  readonly events: number;
  readonly perSecond: number;
  readonly peak: number;
}

export interface Phases {
  readonly whole: Stretch;
  /** Undefined if the fleet did not start by booting together. */
  readonly boot: Stretch | undefined;
  readonly steady: Stretch;
  /** False if the burst was still going on half way through, where `steady` then begins. */
  readonly bootEnded: boolean;
  /** Of the steady stretch, if it has two. */
  readonly halves: readonly [Stretch, Stretch] | undefined;
}

/** Longer than the lull in which devices that have booted wait for their network. */
const CALM_US = 30 * SECOND_US;
const BOOTED_SHARE = 0.99;

/** Buckets from `first` up to, but not including, `end`. */
export function stretchOf(traffic: Traffic, first: number, end: number): Stretch {
  const buckets = traffic.buckets.slice(first, end);
  const fromUs = traffic.fromUs + first * traffic.bucketUs;
  const toUs = Math.min(traffic.toUs, traffic.fromUs + end * traffic.bucketUs);
  const events = sum(buckets.map((bucket) => bucket.events));
  const peak = Math.max(0, ...buckets.map((bucket) => bucket.peak));
  return { fromUs, toUs, events, perSecond: (events * SECOND_US) / (toUs - fromUs), peak };
}

export function phasesOf(traffic: Traffic): Phases {
  const { length } = traffic.buckets;
  const middle = Math.floor(length / 2);
  const booted = bootedBy(traffic);
  const calm = booted === undefined ? 0 : firstCalm(traffic, booted, middle);
  const first = calm ?? middle;
  // Devices that work in step are silent between turns. From the end of one turn to that of another is whole turns.
  const end =
    Math.max(
      first,
      traffic.buckets.findLastIndex(({ events }) => events > 0),
    ) + 1;
  const half = Math.floor((first + end) / 2);
  return {
    whole: stretchOf(traffic, 0, length),
    boot: first > 0 ? stretchOf(traffic, 0, first) : undefined,
    steady: stretchOf(traffic, first, end),
    bootEnded: calm !== undefined,
    halves: half > first ? [stretchOf(traffic, first, half), stretchOf(traffic, half, end)] : undefined,
  };
}

/**
 * The bucket before which nearly all devices have booted. Undefined for a fleet that was running already: its
 * log may start with its busy hours, which come again every day.
 */
function bootedBy({ buckets, devices }: Traffic): number | undefined {
  const boots = sum(buckets.map((bucket) => bucket.boots));
  if (boots < devices / 2) return undefined;
  let soFar = 0;
  return buckets.findIndex((bucket) => (soFar += bucket.boots) >= BOOTED_SHARE * boots) + 1;
}

/** The first of some buckets that starts a while no busier than all that follows it. */
function firstCalm(traffic: Traffic, from: number, last: number): number | undefined {
  const { length } = traffic.buckets;
  const width = Math.ceil(CALM_US / traffic.bucketUs);
  for (let first = from; first <= last && first + width < length; first++) {
    const next = first + width;
    if (stretchOf(traffic, first, next).perSecond <= stretchOf(traffic, next, length).perSecond) return first;
  }
  return undefined;
}

/** The longest wait of an event if the fleet's are taken at this rate. Within a bucket only its busiest second is known. */
export function longestWaitSeconds({ buckets, bucketUs }: Traffic, perSecond: number): number {
  let [waiting, most] = [0, 0];
  for (const { events, peak } of buckets) {
    waiting = Math.max(0, waiting + events - (perSecond * bucketUs) / SECOND_US);
    most = Math.max(most, waiting, peak - perSecond);
  }
  return most / perSecond;
}

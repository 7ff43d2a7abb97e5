import { MINUTE_US } from '@fleet-twin/events';
import { median } from '../statistics';
import type { Steps } from '../steps';
import { FLAPPING } from '../traces/bouts';
import type { Signal } from '../traces/lapses';
import { type Lapse, lengthUs } from '../traces/trace';
import type { Traces } from '../traces/tracer';
import type { Burst } from './bursts';
import { byOverlap, type Cluster } from './cluster';
import { failsMoreOften } from './failure-share';
import { merged } from './merge';
import { DEVICES_MIN, devicesIn, type Scopes } from './scopes';
import { Search } from './search';

// What counts as an incident, signal by signal.

const LONG_MIN_US = 2 * MINUTE_US;
const LONG_IN_SMALL_FLEET_US = 5 * MINUTE_US;
const CHRONIC_SHARE_MAX = 0.2;
const LONE_SILENCE_PAUSES_MIN = 10;
const LONE_SILENCE_MIN_US = 15 * MINUTE_US;
const LONE_FLAPPER_DROPS_MIN = 10;

const any = () => true;
const isBout = ({ parts }: Lapse) => parts !== undefined;

/** `lapses` are those of one signal, in order of start. */
export function* clustersOf(
  signal: Signal,
  lapses: readonly Lapse[],
  scopes: Scopes,
  fleet: Traces,
): Steps<Cluster[]> {
  const search = new Search(
    signal === 'link' ? withoutChronicFlapping(lapses, fleet) : lapses,
    scopes,
    fleet,
  );
  const isReal =
    signal === 'config' || signal === 'http'
      ? (burst: Burst, all: readonly Lapse[]) => failsMoreOften(burst, all, signal)
      : any;
  yield* search.claimBursts(any, isReal);

  // Long lapses and bouts can hide among many brief ones, so each is also held to a baseline of its own.
  const longUs = Math.max(
    LONG_MIN_US,
    5 * median([0, ...search.unclaimed.map((lapse) => lengthUs(lapse, fleet.lastUs))]),
  );
  const isLong = (lapse: Lapse) => !isBout(lapse) && lengthUs(lapse, fleet.lastUs) >= longUs;
  if (!search.unclaimed.every(isLong)) yield* search.claimBursts(isLong, isReal);
  yield* search.claimBursts(({ isUnusual }) => isUnusual === true);

  // Crashing over and over is never normal, even if it has gone on since the log began.
  const bouts = search.unclaimed.filter(isBout);
  for (const cluster of byOverlap(signal === 'crash' ? bouts : loneFlappers(bouts))) search.claim(cluster);

  if (signal === 'silence')
    for (const cluster of byOverlap(loneSilences(lapses, fleet))) search.claim(cluster);

  if (fleet.traces.length < DEVICES_MIN) {
    // So few devices give no baseline to speak of.
    const lasting = search.unclaimed.filter(
      (lapse) => lengthUs(lapse, fleet.lastUs) >= LONG_IN_SMALL_FLEET_US,
    );
    for (const cluster of byOverlap(lasting))
      if (2 * devicesIn(cluster.lapses) >= fleet.traces.length) search.claim(cluster);
  }
  return merged(search.clusters);
}

/** Devices that have always flapped would seem to begin together, when the log does. Many of them are news. */
function withoutChronicFlapping(lapses: readonly Lapse[], fleet: Traces): readonly Lapse[] {
  const isChronic = (lapse: Lapse) =>
    lapse.isUnusual === false && lapse.startUs <= fleet.fromUs + FLAPPING.gapMaxUs;
  const isFew = lapses.filter(isChronic).length < CHRONIC_SHARE_MAX * fleet.traces.length;
  return isFew ? lapses.filter((lapse) => !isChronic(lapse)) : lapses;
}

/** A device that flaps alone is an incident only in a fleet where that is rare. */
function loneFlappers(bouts: readonly Lapse[]): Lapse[] {
  const unusual = bouts.filter(
    ({ isUnusual, parts }) => isUnusual && parts!.length >= LONE_FLAPPER_DROPS_MIN,
  );
  return unusual.length < DEVICES_MIN ? unusual : [];
}

/** The same goes for one that falls silent for long. */
function loneSilences(silences: readonly Lapse[], { lastUs }: Traces): Lapse[] {
  const long = silences.filter(
    (lapse) =>
      lengthUs(lapse, lastUs) >=
      Math.max(LONE_SILENCE_MIN_US, LONE_SILENCE_PAUSES_MIN * (lapse.startUs - lapse.heardUs!)),
  );
  return silences.length < DEVICES_MIN ? long : [];
}

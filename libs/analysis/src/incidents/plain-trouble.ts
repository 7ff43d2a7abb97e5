import { MINUTE_US, SECOND_US } from '@fleet-twin/events';
import { FLAPPING } from '../traces/bouts';
import type { Signal } from '../traces/lapses';
import { type Lapse, lengthUs } from '../traces/trace';
import type { Traces } from '../traces/tracer';
import { byOverlap, type Cluster } from './cluster';
import { DEVICES_MIN, devicesIn } from './scopes';

// Trouble that needs no burst to show, and trouble that is none although it looks like one.

const FLAPPER_DROPS_MIN = 10;
const FLAPPERS_MAX = 20;
/** As when two devices fight over one id. */
const FIERCE = { drops: 30, periodUs: 30 * SECOND_US };
const CHRONIC_SHARE_MAX = 0.2;
const SILENCE_PAUSES_MIN = 10;
/** Fewer can look regular by chance. */
const SILENCE_BEATS_MIN = 20;
const SILENCE_MIN_US = 15 * MINUTE_US;
const OPENING_MAX_US = 30 * MINUTE_US;
const LONG_IN_SMALL_FLEET_US = 5 * MINUTE_US;

function isFierce({ parts = [] }: Lapse): boolean {
  return (
    parts.length >= FIERCE.drops &&
    parts.at(-1)!.startUs - parts[0]!.startUs <= parts.length * FIERCE.periodUs
  );
}

/** Devices that have always flapped would seem to begin together, when the log does. Many of them are news. */
export function withoutChronicFlapping(lapses: readonly Lapse[], fleet: Traces): readonly Lapse[] {
  const isChronic = (lapse: Lapse) =>
    lapse.isUnusual === false && lapse.startUs <= fleet.fromUs + FLAPPING.gapMaxUs && !isFierce(lapse);
  const isFew = lapses.filter(isChronic).length < CHRONIC_SHARE_MAX * fleet.traces.length;
  return isFew ? lapses.filter((lapse) => !isChronic(lapse)) : lapses;
}

/** Among the lapses that no burst has claimed. `all` is how many the signal has. */
export function plainTrouble(
  signal: Signal,
  lapses: readonly Lapse[],
  all: number,
  fleet: Traces,
): Cluster[] {
  const { lastUs, traces } = fleet;
  const bouts = lapses.filter(({ parts }) => parts);
  const flappers = bouts.filter(({ isUnusual, parts }) => isUnusual && parts!.length >= FLAPPER_DROPS_MIN);
  const isLongSilence = (lapse: Lapse) =>
    lapse.trace.beatsUs.length >= SILENCE_BEATS_MIN &&
    lengthUs(lapse, lastUs) >=
      Math.max(SILENCE_MIN_US, SILENCE_PAUSES_MIN * (lapse.startUs - lapse.heardUs!));
  const alone = {
    link: bouts.filter(
      (bout) => isFierce(bout) || (flappers.length <= FLAPPERS_MAX && flappers.includes(bout)),
    ),
    // Crashing over and over is never normal, even if it has gone on since the log began.
    crash: bouts,
    silence: all < DEVICES_MIN ? lapses.filter(isLongSilence) : [],
    config: [],
    http: [],
  }[signal];

  // A few devices give no baseline to speak of, and nor does a log that has nothing but its outage.
  const unmeasured = lapses.filter((lapse) =>
    traces.length < DEVICES_MIN
      ? lengthUs(lapse, lastUs) >= LONG_IN_SMALL_FLEET_US
      : lapse === lapse.trace.foundDown,
  );
  const most = byOverlap(unmeasured).filter(
    (cluster) =>
      2 * devicesIn(cluster.lapses) >= traces.length &&
      (traces.length < DEVICES_MIN || isAllOutAtOnce(cluster)),
  );
  return [...byOverlap(alone), ...most];
}

function isAllOutAtOnce({ lapses }: Cluster): boolean {
  if (lapses.at(-1)!.startUs - lapses[0]!.startUs > OPENING_MAX_US) return false;
  return 2 * lapses.filter(({ endUs }) => endUs > lapses.at(-1)!.startUs).length > lapses.length;
}

import { DAY_US, MINUTE_US } from '@fleet-twin/events';
import { countBelow, median, sum } from '../statistics';
import { type Lapse, lengthUs } from './trace';

const DAILY_SLACK_US = 45 * MINUTE_US;

function isNear(value: number, usual: number): boolean {
  return Math.abs(value - usual) <= 0.25 * usual;
}

function mostlyAlike(values: readonly number[]): boolean {
  const usual = median(values);
  return values.filter((value) => isNear(value, usual)).length >= 0.7 * values.length;
}

/**
 * Whether these lapses of one device, in order, are how it lives. Many logs have only "offline" for a device
 * that sleeps by design, so its habits have to tell. `fromUs` is since when it is known to have been up.
 */
export function isAsleepByDesign(lapses: readonly Lapse[], fromUs: number, toUs: number): boolean {
  const ended = lapses.filter(({ endUs }) => endUs <= toUs).map((lapse) => lengthUs(lapse, toUs));
  if (lapses.length < 2 || ended.length === 0) return false;
  const usualUs = median(ended);
  // One long outage must not make a sleeper of a device that also had a few blips.
  const asleepUs = sum(lapses.map((lapse) => Math.min(lengthUs(lapse, toUs), 3 * usualUs)));
  const awakeUs = toUs - fromUs - sum(lapses.map((lapse) => lengthUs(lapse, toUs)));
  const share = asleepUs / (asleepUs + Math.max(0, awakeUs));
  if (share >= 0.9 || (lapses.length >= 5 && share >= 0.5)) return true;
  const periods = lapses.slice(1).map(({ startUs }, index) => startUs - lapses[index]!.startUs);
  return lapses.length >= 4 && share >= 0.25 && mostlyAlike(periods) && mostlyAlike(ended);
}

/** Leaves out each lapse that the device also has at that time of day, and as long, on most other days. */
export function withoutDailyOnes(lapses: readonly Lapse[], fromUs: number, toUs: number): readonly Lapse[] {
  if (lapses.length < 2 || toUs - fromUs < DAY_US - DAILY_SLACK_US) return lapses;
  const startsUs = lapses.map(({ startUs }) => startUs);
  const recursAt = (lapse: Lapse, atUs: number) => {
    const near = lapses.slice(
      countBelow(startsUs, atUs - DAILY_SLACK_US),
      countBelow(startsUs, atUs + DAILY_SLACK_US),
    );
    return near.some((other) => isNoLonger(lapse, other, toUs) && isNoLonger(other, lapse, toUs));
  };
  return lapses.filter((lapse) => {
    const days = [-3, -2, -1, 1, 2, 3]
      .map((days) => lapse.startUs + days * DAY_US)
      .filter((atUs) => atUs >= fromUs && atUs <= toUs);
    return 2 * days.filter((atUs) => recursAt(lapse, atUs)).length <= days.length;
  });
}

/** One that is still open may yet get as long as any. */
function isNoLonger(lapse: Lapse, other: Lapse, toUs: number): boolean {
  return lengthUs(lapse, toUs) <= 1.5 * (other.endUs - other.startUs) + MINUTE_US;
}

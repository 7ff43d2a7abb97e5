import { SECOND_US } from '@fleet-twin/events';
import { quantile, sum } from '../statistics';

// Percentiles hardly show these, but each rules a mechanism out. Both take the sorted times of devices' returns.

const DEVICES_MIN = 30;
/** The quartiles of the gaps between random times are as 0.2 to 1. */
const EVEN_QUARTILES = 0.8;
/** Among random times, one gap in 400 is this many times the mean. */
const LULL_GAPS = 6;
/** The seconds to which a log is rounded are no waves. */
const LULL_US_MIN = 2 * SECOND_US;
const LULL_SHARE_MIN = 0.5;
const WAVES_MIN = 3;

function gapsOf(timesUs: Float64Array): Float64Array {
  return timesUs.subarray(1).map((atUs, index) => atUs - timesUs[index]!);
}

/** Whether they came at even intervals, as devices that know nothing of each other never do. */
export function isEven(timesUs: Float64Array): boolean {
  const gapsUs = gapsOf(timesUs).sort();
  return timesUs.length >= DEVICES_MIN && quantile(gapsUs, 0.25) > EVEN_QUARTILES * quantile(gapsUs, 0.75);
}

/** The times from each wave to the next. Empty unless most of the recovery is lulls in which nobody came back. */
export function wavePeriodsUs(timesUs: Float64Array): number[] {
  const coreUs = timesUs.subarray(Math.floor(0.02 * timesUs.length), Math.ceil(0.95 * timesUs.length));
  if (coreUs.length < DEVICES_MIN) return [];
  const gapsUs = gapsOf(coreUs);
  const lullUs = (LULL_GAPS * sum(gapsUs)) / Math.min(gapsUs.length, 300);
  const isLull = (gapUs: number) => gapUs > Math.max(lullUs, LULL_US_MIN);
  if (sum(gapsUs.filter(isLull)) <= LULL_SHARE_MIN * sum(gapsUs)) return [];
  return [...gapsOf(coreUs.filter((_, index) => index === 0 || isLull(gapsUs[index - 1]!)))];
}

/** Whether the waves are those of retries without jitter: as far apart each time, or twice as far. */
export function areRetries(periodsUs: readonly number[]): boolean {
  const ratios = periodsUs.slice(1).map((periodUs, index) => periodUs / periodsUs[index]!);
  return periodsUs.length >= WAVES_MIN - 1 && ratios.every((ratio) => ratio > 0.8 && ratio < 2.3);
}

import { DAY_US, HOUR_US, MINUTE_US, SECOND_US } from '@fleet-twin/events';
import { DEVICES_MAX } from '@fleet-twin/simulation';
import { quantile } from '../statistics';
import type { Evidence } from './evidence';
import { type Delay, type Explanation, longestPauseUs } from './explanation';
import { significant, wholeMinutes } from './rounding';

/** The sizes and times of the scenario that holds an explanation. */
export interface Layout {
  /** The devices at which the fault is aimed, and the rest of the fleet. */
  readonly exposed: number;
  readonly others: number;
  /** Requests a second of the rest, if requests failed. */
  readonly othersLoad: number;
  /** Of the gateway, or of the service that failed. */
  readonly rate: number;
  readonly rampUpUs: number;
  /** When the fault starts. */
  readonly atUs: number;
  readonly durationUs: number;
}

/** How many times larger the fleet, or slower the gateway, may be made before it cannot boot in time. */
export const HEADROOM = 10;
/** What the log shows to have been enough is doubled, so that chance alone makes no queue. */
const SPARE = 2;
const BOOT_US_MAX = 30 * MINUTE_US;
const RAMP_UP_US_MAX = DAY_US;
const QUIET_US = 5 * MINUTE_US;
const AFTERMATH_US = 20 * MINUTE_US;
/** The run goes on with the log for this many of the incident's lengths, so that the fault can be moved. */
const LENGTHS_MAX = 20;
const RUN_US_MAX = 366 * DAY_US;
const [RATE_MIN, RATE_MAX] = [0.001, 100_000];
/** A rate limit spaces requests out, and a lower one would time them out with no crowd at all. */
const REQUEST_RATE_MIN = 10;

/** `scale` multiplies the devices and the capacity alike. */
export function layoutOf(evidence: Evidence, explanation: Explanation, scale = 1): Layout {
  const { incident, usage, overUs, horizonUs, spreadUs, backsUs, seenRate } = evidence;
  const fleet = Math.min(DEVICES_MAX, incident.fleetDevices);
  const exposed = Math.min(fleet, exposedOf(evidence, explanation));
  const exposedLoad = usage ? (exposed * SECOND_US) / usage.everyUs : 0;
  const othersLoad = usage && usage.senders > exposed ? Math.max(0, usage.load - exposedLoad) : 0;
  const isAssumed = explanation.rate === Infinity;
  const wholeRate = isAssumed
    ? significant(
        Math.max(SPARE * (seenRate + othersLoad + exposedLoad), (fleet * SECOND_US) / BOOT_US_MAX),
        2,
      )
    : explanation.rate + othersLoad + exposedLoad / 2;
  const lowest = isAssumed ? (usage ? REQUEST_RATE_MIN : 1) : RATE_MIN;

  const bootUs = (devices: number) => (usage ? 0 : ((HEADROOM + 1) * devices * SECOND_US) / wholeRate);
  // So slow a gateway cannot be one that the whole fleet shares.
  const others = bootUs(fleet) > RAMP_UP_US_MAX ? 0 : fleet - exposed;
  const rampUpUs = wholeMinutes(Math.min(RUN_US_MAX / 4, Math.max(MINUTE_US, bootUs(exposed + others))));
  const attachUs = explanation.fault === 'network-outage' ? 0 : longestUs(explanation);
  const atUs = rampUpUs + wholeMinutes(Math.max(QUIET_US, attachUs, usage ? 0 : longestPauseUs(explanation)));

  const faultUs = explanation.forUs + overUs;
  const lengthUs = Math.max(faultUs, quantile(backsUs, 0.95) ?? 0);
  const afterUs = usage
    ? lengthUs + 3 * spreadUs + AFTERMATH_US
    : Math.max(
        lengthUs + (HEADROOM + 2) * spreadUs + AFTERMATH_US,
        Math.min(horizonUs, LENGTHS_MAX * lengthUs),
      );
  return {
    exposed: Math.max(1, Math.round(exposed * scale)),
    others: Math.round(others * scale),
    othersLoad: othersLoad * scale,
    rate: significant(Math.min(RATE_MAX, Math.max(lowest, wholeRate * scale)), 3),
    rampUpUs,
    atUs,
    durationUs: Math.min(RUN_US_MAX, atUs + wholeMinutes(afterUs)),
  };
}

/** Only a device that sends a request while the service is down shows in the log. */
function exposedOf({ hit, usage, horizonUs }: Evidence, { forUs, mechanism }: Explanation): number {
  if (!usage) return hit;
  const requests = Math.max(SECOND_US, Math.min(forUs, horizonUs)) / usage.everyUs;
  const failing = mechanism === 'errors' ? usage.failingShare : 1;
  const spared = usage.isSteady
    ? (1 - failing) ** Math.floor(requests) * (1 - failing * (requests % 1))
    : Math.exp(-failing * requests);
  return Math.max(hit, Math.min(usage.senders, Math.round(hit / (1 - spared))));
}

/** What hardly any device's delay exceeds. */
function longestUs({ delay, fault, forUs }: Explanation): number {
  const given: Delay = delay ?? { fixed: fault === 'kernel-crash' ? forUs : 0 };
  if ('fixed' in given) return given.fixed;
  if ('uniform' in given) return given.uniform[1];
  return 'exponential' in given ? 8 * given.exponential : Math.min(DAY_US, 4 * given.p90);
}

/** Roughly the events and failed tries of a run. */
export function workOf(
  { usage, tryUs, recorded }: Evidence,
  explanation: Explanation,
  layout: Layout,
): number {
  const { exposed, others, othersLoad, durationUs } = layout;
  const isRetried = explanation.fault === 'cloud-outage' && explanation.policy !== 'none';
  const tries = isRetried ? explanation.forUs / (longestPauseUs(explanation) / 2 + tryUs) : 0;
  const lapses = recorded[recorded.length >> 1]!.lapses.length;
  const requests = usage ? (exposed / usage.everyUs + othersLoad / SECOND_US) * durationUs : 0;
  const living = (exposed + others) * (20 + (2 * durationUs) / HOUR_US);
  return living + 6 * requests + exposed * ((usage ? 6 : 1) * tries + 6 * lapses);
}

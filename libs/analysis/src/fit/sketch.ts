import { SECOND_US } from '@fleet-twin/events';
import { retryPauses } from '@fleet-twin/firmware';
import { Random, TimeHeap } from '@fleet-twin/simulation';
import { ascending, evenly } from '../statistics';
import type { Evidence } from './evidence';
import { type Explanation, hasCommonEnd, longestPauseUs, timesOut } from './explanation';
import { distanceUs, hitUs, profileFrom } from './ordeals';

/** After this many of its longest pauses, a device's place in its back-off is as it will ever be. */
const PAUSES_FOLLOWED = 12;
/** A server that has turned each device away this often is taken never to recover. */
const TRIES_MAX = 40;

/**
 * The tries of a few devices against one queue, and nothing else of the model. A search needs thousands of runs,
 * which trials are too slow for. What it proposes is then judged by trials.
 */
export class Sketch {
  private readonly hitsUs: readonly number[];

  constructor(
    private readonly evidence: Evidence,
    private readonly size: number,
  ) {
    const { usage, returning, overUs } = evidence;
    this.hitsUs = usage
      ? evenly([...ascending(returning.map(hitUs))], size)
      : Array.from({ length: size }, (_, index) => (overUs * index) / size);
  }

  distanceUs(explanation: Explanation): number {
    const { horizonUs, profile } = this.evidence;
    const backsUs = this.backsUs(explanation).map((atUs) => Math.min(atUs, horizonUs));
    const tookUs = backsUs.map((atUs, device) => atUs - this.hitsUs[device]!).sort();
    return distanceUs(profile, profileFrom(backsUs.sort(), tookUs, tookUs));
  }

  /** When each device is back. */
  backsUs(explanation: Explanation): Float64Array {
    const { evidence, size } = this;
    const { policy, baseUs: base, capUs: cap, forUs, timeoutUs, rate, queueUs, fault } = explanation;
    const randoms = this.hitsUs.map((_, device) => new Random(device, 's'));
    const pauses = randoms.map((random) => retryPauses({ policy, base, cap }, random));
    const tryUs = (device: number) => evidence.tryUs * (0.5 + randoms[device]!.fraction());
    const untilNextUs = (device: number) => pauses[device]!.next().value! + tryUs(device);
    const failingUs = timesOut(evidence) ? timeoutUs : 0;
    const periodUs = longestPauseUs(explanation) + evidence.tryUs + failingUs;
    const endsAtOnce = evidence.usage !== undefined || hasCommonEnd(evidence, explanation);

    const triesUs = Float64Array.from(this.hitsUs, (startUs, device) => {
      const endUs = forUs + (endsAtOnce ? 0 : startUs);
      if (fault !== 'cloud-outage') return endUs + tryUs(device);
      let atUs = startUs + periodUs * Math.max(0, Math.floor((endUs - startUs) / periodUs) - PAUSES_FOLLOWED);
      do atUs += failingUs + untilNextUs(device);
      while (atUs < endUs);
      return atUs;
    });
    if (rate === Infinity) return triesUs;

    const backsUs = new Float64Array(size).fill(Infinity);
    const spacingUs = (SECOND_US * evidence.hit) / (rate * size);
    const due = new TimeHeap();
    let [order, allowedUs] = [0, -Infinity];
    triesUs.forEach((atUs, device) => due.push(atUs, order++, device));
    while (due.firstTime < Infinity && order < TRIES_MAX * size) {
      const nowUs = due.firstTime;
      const device = due.pop();
      const waitUs = Math.max(0, allowedUs - nowUs);
      const isRefused = waitUs > queueUs;
      if (!isRefused) allowedUs = nowUs + waitUs + spacingUs;
      if (!isRefused && waitUs <= timeoutUs) backsUs[device] = nowUs + waitUs;
      else due.push(nowUs + (isRefused ? 0 : timeoutUs) + untilNextUs(device), order++, device);
    }
    return backsUs;
  }
}

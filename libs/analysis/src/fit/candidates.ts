import { InputError, MILLISECOND_US, SECOND_US } from '@fleet-twin/events';
import { ascending, leastBy, median, quantile } from '../statistics';
import type { Steps } from '../steps';
import type { Evidence, FaultKind } from './evidence';
import { type Delay, type Explanation, type RivalMechanism, usual } from './explanation';
import { backUs, hitUs, reconnectUs } from './ordeals';
import { rounded, roundedLength, wholeMinutes } from './rounding';
import { Search } from './search';

/** Fewer devices show no queue. */
export const CROWD_MIN = 10;
/** A scenario has no more faults. */
export const CRASHES_MAX = 1000;

/** The explanations that are worth a trial, or only those of the mechanism that the user asked for. */
export function* candidatesFor(evidence: Evidence, wanted?: RivalMechanism): Steps<Explanation[]> {
  const only = soleKindFor(evidence);
  const possible = only ? [] : rivalsFor(evidence);
  if (wanted && !possible.includes(wanted)) {
    const hint = possible.length > 0 ? `Use ${possible.join(' or ')}, or leave it out.` : 'Leave it out.';
    throw new InputError(`mechanism: ${wanted} cannot explain ${evidence.incident.id}. ${hint}`);
  }
  if (only) return only;
  const search = new Search(evidence, evidence.fault ?? 'cloud-outage');
  const found: Explanation[] = [];
  for (const mechanism of wanted ? [wanted] : possible)
    found.push(
      ...(mechanism === 'delay'
        ? ownDelays(evidence)
        : yield* search.explain(mechanism, wanted !== undefined)),
    );
  return found;
}

function rivalsFor({ fault = 'cloud-outage', backsUs }: Evidence): RivalMechanism[] {
  return [
    // In any other fault a device knows that it is no use to try.
    ...(fault === 'cloud-outage' ? (['backoff'] as const) : []),
    ...(backsUs.length >= CROWD_MIN ? (['capacity'] as const) : []),
    'delay',
  ];
}

/** For an incident that is not one fault and one recovery. */
function soleKindFor(evidence: Evidence): Explanation[] | undefined {
  const { incident, fault, usage, backsUs, returning, horizonUs } = evidence;
  if (incident.kind === 'flapping') return flapping(evidence);
  if (incident.kind === 'crash-loop' || fault === 'application-crash') return crashes(evidence);
  if (backsUs.length === 0) {
    const lasting = fault === 'kernel-crash' ? 'power-cut' : (fault ?? 'cloud-outage');
    return [usual(evidence, 'unknown', lasting, wholeMinutes(Math.max(1, horizonUs)))];
  }
  if (!usage) return undefined;
  const hitsUs = ascending(returning.flatMap(({ lapses }) => lapses.map(({ startUs }) => startUs)));
  const isPartial = median(returning.map(({ lapses }) => lapses[0]!.endUs)) < quantile(hitsUs, 0.9);
  return isPartial ? errors(evidence, hitsUs.at(-1)!) : undefined;
}

/** Each shape of delay that a scenario has, through the same lengths. */
function delaysLike(lengthsUs: Iterable<number>): Delay[] {
  const sorted = ascending(lengthsUs).filter(Number.isFinite);
  const at = (share: number) => Math.max(MILLISECOND_US, rounded(quantile(sorted, share) ?? 0));
  const [p10, p50, p90] = [at(0.1), at(0.5), at(0.9)];
  if (p10 === p90) return [{ fixed: p50 }];
  const marginUs = (p90 - p10) / 8;
  return [
    { p10, p50, p90 },
    { uniform: [rounded(Math.max(0, p10 - marginUs)), rounded(p90 + marginUs)] },
    { exponential: rounded((p50 + p90) / Math.log(20)) },
  ];
}

function ownDelays(evidence: Evidence): Explanation[] {
  const { usage, returning, backsUs, tryUs, spreadUs, horizonUs } = evidence;
  if (usage) {
    const forUs = roundedLength(quantile(backsUs, 0.02) - tryUs, spreadUs);
    return [{ ...usual(evidence, 'delay', 'cloud-outage', forUs), policy: 'none', fitted: ['policy'] }];
  }
  // A device that has lost only the server goes by its policy, and has no delay of its own.
  const fault: FaultKind =
    evidence.fault && evidence.fault !== 'cloud-outage' ? evidence.fault : 'network-outage';
  const outUs = ascending(returning.map((each) => Math.min(reconnectUs(each), horizonUs - hitUs(each))));
  const forUs = fault === 'kernel-crash' ? 0 : roundedLength(quantile(outUs, 0.02) - tryUs, spreadUs);
  return delaysLike(outUs.map((us) => Math.max(0, us - forUs - tryUs))).map((delay) => ({
    ...usual(evidence, 'delay', fault, forUs),
    delay,
  }));
}

function flapping(evidence: Evidence): Explanation[] {
  const { returning, horizonUs, tryUs } = evidence;
  const downsUs = returning.flatMap(({ lapses }) =>
    lapses.map(({ startUs, endUs }) => endUs - startUs - tryUs),
  );
  const upsUs = returning.flatMap(({ lapses }) =>
    lapses.slice(1).map(({ startUs }, index) => startUs - lapses[index]!.endUs + tryUs),
  );
  // The last drop of most devices ends some time before the fault does.
  const lengthsUs = ascending(returning.map((each) => Math.min(backUs(each), horizonUs) - hitUs(each)));
  const forUs = roundedLength(quantile(lengthsUs, 0.85), evidence.spreadUs);
  return delaysLike(downsUs).flatMap((down) =>
    delaysLike(upsUs).map((up) => ({
      ...usual(evidence, 'flapping', 'flapping', forUs),
      flaps: { down, up },
    })),
  );
}

/** Every device crashes when a typical one did. */
function crashes(evidence: Evidence): Explanation[] {
  const { returning, tryUs } = evidence;
  const times = median(returning.map(({ lapses }) => lapses.length));
  const typical = leastBy(returning, ({ lapses }) => Math.abs(lapses.length - times));
  const crashesUs = typical.lapses
    .slice(0, CRASHES_MAX)
    .map(({ startUs }) => Math.round((startUs - hitUs(typical)) / MILLISECOND_US) * MILLISECOND_US);
  const fault = evidence.fault === 'application-crash' ? evidence.fault : 'kernel-crash';
  const plain = { ...usual(evidence, 'crashes', fault, crashesUs.at(-1)!), crashesUs };
  if (fault === 'application-crash') return [plain];
  const bootsUs = returning.flatMap(({ lapses }) =>
    lapses.map(({ startUs, endUs }) => endUs - startUs - tryUs),
  );
  return delaysLike(bootsUs).map((delay) => ({ ...plain, delay }));
}

/** Some requests fail, and their retries work while others are still beginning to fail. */
function errors(evidence: Evidence, lastHitUs: number): Explanation[] {
  const plain = usual(evidence, 'errors', 'cloud-brownout', roundedLength(lastHitUs + SECOND_US, lastHitUs));
  const firstPauseUs = quantile(ascending(evidence.returning.map(reconnectUs)), 0.25);
  const withBase = (policy: Explanation['policy'], pauseUs: number): Explanation => {
    const baseUs = rounded(Math.max(evidence.tryUs, Math.min(pauseUs, evidence.horizonUs)), 2);
    return { ...plain, policy, baseUs, capUs: Math.max(baseUs, plain.capUs), fitted: ['policy', 'baseUs'] };
  };
  return [
    plain,
    { ...plain, policy: 'none', fitted: ['policy'] },
    withBase('fixed', firstPauseUs),
    withBase('exponential', firstPauseUs),
    withBase('full-jitter', 2 * firstPauseUs),
  ];
}

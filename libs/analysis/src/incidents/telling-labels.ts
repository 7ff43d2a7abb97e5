import { labelOf, type Labels } from '@fleet-twin/events';
import { grouped, surprise } from '../statistics';
import { labelsAt, type Trace } from '../traces/trace';
import type { LabelEvidence } from './incident';
import type { Victim } from './victims';

/** So many devices have these labels, and so many of them were hit. */
interface Cohort {
  readonly labels: Labels;
  hit: number;
  of: number;
}

type Counts = Pick<Cohort, 'hit' | 'of'>;

const EVIDENCE_MAX = 10;
const SURPRISE_MIN = 3;
/** Devices with a telling label were hit at least this many times as often as the others. */
const RISK_RATIO_MIN = 2;
const MOST = 0.7;

function totalOf(cohorts: readonly Counts[]): Counts {
  return cohorts.reduce((total, { hit, of }) => ({ hit: total.hit + hit, of: total.of + of }), {
    hit: 0,
    of: 0,
  });
}

/** How surprising it is that the hits fell so much on a part, or 0 if they did not. */
function weightOf(part: Counts, all: Counts): number {
  const rest = { hit: all.hit - part.hit, of: all.of - part.of };
  if (rest.of === 0 || part.hit * rest.of < RISK_RATIO_MIN * rest.hit * part.of) return 0;
  // The devices that were spared tell as much as those that were hit.
  return (
    surprise(part.hit, rest.hit, part.of / all.of) +
    surprise(rest.of - rest.hit, part.of - part.hit, rest.of / all.of)
  );
}

function cohortsOf(victims: readonly Victim[], traces: readonly Trace[], atUs: number): Cohort[] {
  const hitWith = new Map(victims.map(({ first }) => [first.trace, first.labels]));
  const cohorts = new Map<Labels, Cohort>();
  for (const trace of traces) {
    const labels = hitWith.get(trace) ?? labelsAt(trace, atUs);
    if (!cohorts.has(labels)) cohorts.set(labels, { labels, hit: 0, of: 0 });
    cohorts.get(labels)!.of++;
    if (hitWith.has(trace)) cohorts.get(labels)!.hit++;
  }
  return [...cohorts.values()];
}

/** The labels that set the devices of an incident apart from the rest of the fleet at the time. */
export function tellingLabels(
  victims: readonly Victim[],
  traces: readonly Trace[],
  atUs: number,
): { labels: Labels; labelEvidence: LabelEvidence[] } {
  const cohorts = cohortsOf(victims, traces, atUs);
  const all = totalOf(cohorts);
  const keys = new Set(victims.flatMap(({ first }) => Object.keys(first.labels)));
  const pairs = [...keys]
    .sort()
    .flatMap((key) =>
      [...grouped(cohorts, ({ labels }) => labelOf(labels, key))]
        .filter(([value]) => value !== '')
        .map(([value, own]) => ({ key, value, own, counts: totalOf(own) })),
    );
  const ranked = pairs
    .map((pair) => ({ ...pair, weight: weightOf(pair.counts, all) }))
    .filter(({ counts, weight }) => weight >= SURPRISE_MIN + Math.log(pairs.length) && counts.hit > 1)
    .sort((a, b) => b.weight - a.weight || (a.key === b.key && a.value < b.value ? -1 : 0));

  // After the first, a label counts if it tells more within the first, or is nearly the same devices.
  const [best] = ranked;
  const telling = ranked.filter((pair) => {
    if (pair.key === best!.key) return true;
    const both = totalOf(pair.own.filter(({ labels }) => labelOf(labels, best!.key) === best!.value));
    const isSame = both.of >= 0.9 * Math.max(pair.counts.of, best!.counts.of);
    return (
      isSame ||
      both.hit < pair.counts.hit / 2 ||
      weightOf(both, best!.counts) >= SURPRISE_MIN + Math.log(pairs.length)
    );
  });
  return {
    labels: Object.fromEntries(
      telling.filter(({ counts }) => counts.hit >= MOST * all.hit).map(({ key, value }) => [key, value]),
    ),
    labelEvidence: telling
      .slice(0, EVIDENCE_MAX)
      .map(({ key, value, counts }) => ({ key, value, ...counts })),
  };
}

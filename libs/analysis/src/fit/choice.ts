import { secondsOf } from '../incidents/describe';
import { grouped, leastBy } from '../statistics';
import { areWithin, GOOD_SHARE, percentilesOf, recordedPercentiles } from './closeness';
import type { Draft } from './entries';
import { chanceUsOf } from './evidence';
import { distanceUs, type Ordeal, profileOf } from './ordeals';
import { isContradicted, priceUs } from './prices';
import type { Rival } from './result';
import { descriptionOf } from './words';

/** An explanation, and what its devices went through in a trial. */
export interface Tried {
  readonly draft: Draft;
  readonly ordeals: readonly Ordeal[];
}

/** Of explanations that are as close, the one that needs the least wins. */
export function choose(tried: readonly Tried[]): { draft: Draft; mechanisms: Rival[] } {
  const { evidence } = tried[0]!.draft;
  const all = tried.map(({ draft, ordeals }) => ({
    draft,
    mechanism: draft.explanation.mechanism,
    devices: ordeals.length,
    distanceUs: distanceUs(evidence.profile, profileOf(ordeals, evidence.horizonUs)),
    isPossible: !isContradicted(evidence, draft.explanation),
    isNear: areWithin(recordedPercentiles(evidence), percentilesOf(ordeals), GOOD_SHARE),
  }));
  const preferring = (given: typeof all, isBetter: (each: (typeof all)[number]) => boolean) =>
    given.some(isBetter) ? given.filter(isBetter) : given;
  const chosen = leastBy(
    preferring(all, ({ isNear, isPossible }) => isNear && isPossible),
    (each) => each.distanceUs + priceUs(evidence, each.draft.explanation),
  );
  const rivals = all.filter(({ mechanism }) => mechanism !== chosen.mechanism);
  const closest = Array.from(grouped(rivals, ({ mechanism }) => mechanism).values(), (alike) =>
    leastBy(
      preferring(alike, ({ isPossible }) => isPossible),
      (each) => each.distanceUs,
    ),
  ).sort((a, b) => a.distanceUs - b.distanceUs);
  const isClose = (rival: typeof chosen) =>
    rival.isPossible &&
    rival.distanceUs - chosen.distanceUs <=
      Math.max(evidence.chanceUs, chanceUsOf(evidence.spreadUs, rival.devices));
  return {
    draft: chosen.draft,
    mechanisms: [chosen, ...closest].map((each) => ({
      mechanism: each.mechanism,
      description: descriptionOf(each.draft),
      distanceSeconds: secondsOf(each.distanceUs),
      standing: each === chosen ? 'chosen' : isClose(each) ? 'as-close' : 'worse',
    })),
  };
}

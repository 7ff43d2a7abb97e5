import { secondsOf } from '../incidents/describe';
import { grouped, leastBy } from '../statistics';
import type { Draft } from './entries';
import type { Rival } from './result';
import { fittedValuesOf, scoreUs } from './search';
import { descriptionOf } from './words';

/** An explanation, and how far its trial was from the log. */
export interface Tried {
  readonly draft: Draft;
  readonly distanceUs: number;
}

/** In fitted values. */
const PRICES = { gateway: 1, anyDelay: 4, evenDelay: 3, otherDelay: 1, missedPace: 6 };

const mechanismOf = ({ draft }: Tried) => draft.explanation.mechanism;
const missesPace = (tried: Tried) => tried.draft.evidence.isPaced && mechanismOf(tried) !== 'capacity';

/** Of explanations that are as close, the one that needs the least wins. */
export function choose(tried: readonly Tried[]): { draft: Draft; mechanisms: Rival[] } {
  const bests = Array.from(grouped(tried, mechanismOf).values(), (alike) => leastBy(alike, pricedUs));
  const chosen = leastBy(bests, pricedUs);
  const others = bests.filter((each) => each !== chosen).sort((a, b) => a.distanceUs - b.distanceUs);
  const isClose = (each: Tried) =>
    each.distanceUs <= chosen.distanceUs + chosen.draft.evidence.chanceUs && !missesPace(each);
  return {
    draft: chosen.draft,
    mechanisms: [chosen, ...others].map((each) => ({
      mechanism: mechanismOf(each),
      description: descriptionOf(each.draft),
      distanceSeconds: secondsOf(each.distanceUs),
      standing: each === chosen ? 'chosen' : isClose(each) ? 'as-close' : 'worse',
    })),
  };
}

function pricedUs(tried: Tried): number {
  const { evidence, explanation } = tried.draft;
  const price =
    fittedValuesOf(explanation) + priceOf(tried.draft) + (missesPace(tried) ? PRICES.missedPace : 0);
  return scoreUs(evidence, tried.distanceUs, price);
}

function priceOf({ evidence, explanation: { mechanism, delay } }: Draft): number {
  if (mechanism === 'capacity') return PRICES.gateway;
  if (mechanism !== 'delay' || !delay) return 0;
  // A delay can take any shape and so explains little, least of all the steady slope that a queue gives.
  if ((evidence.fault ?? 'cloud-outage') === 'cloud-outage') return PRICES.anyDelay;
  return 'uniform' in delay ? PRICES.evenDelay : PRICES.otherDelay;
}

import { sum } from '../statistics';
import type { Evidence } from './evidence';
import { type Explanation, lacksJitter } from './explanation';
import { areRetries } from './patterns';

// A freer explanation always comes closer, so each must gain more than it costs. Prices are in fitted values.

/** A value is worth fitting if it brings the recovery closer by this share of what chance does. */
const CHANCE_PER_VALUE = 0.5;
/** Chance is so large among fewer devices that the plainest explanation would always win, however far off. */
const DEVICES_MIN = 400;
const PRICES = { policy: 0.5, gateway: 1, anyDelay: 4, evenDelay: 3, otherDelay: 1, contradiction: 8 };

export function worthUs({ chanceUs, returning }: Evidence, fittedValues: number): number {
  return CHANCE_PER_VALUE * chanceUs * Math.sqrt(Math.min(1, returning.length / DEVICES_MIN)) * fittedValues;
}

/** Whether the log shows a pattern that the explanation cannot make. */
export function isContradicted({ isPaced, wavesUs }: Evidence, explanation: Explanation): boolean {
  const hasWaves = areRetries(wavesUs);
  return ((isPaced || hasWaves) && explanation.rate === Infinity) || (hasWaves && !lacksJitter(explanation));
}

/** What is added to an explanation's distance when it is held against others. */
export function priceUs(evidence: Evidence, explanation: Explanation): number {
  const values = sum(explanation.fitted.map((knob) => (knob === 'policy' ? PRICES.policy : 1)));
  const contradiction = isContradicted(evidence, explanation) ? PRICES.contradiction : 0;
  return worthUs(evidence, values + mechanismPrice(evidence, explanation) + contradiction);
}

function mechanismPrice(
  { fault = 'cloud-outage', incident }: Evidence,
  { mechanism, delay }: Explanation,
): number {
  if (mechanism === 'capacity') return PRICES.gateway;
  if (mechanism !== 'delay' || !delay || incident.kind === 'silence') return 0;
  // A delay can take any shape and so explains little, least of all the steady slope that a queue gives.
  if (fault === 'cloud-outage') return PRICES.anyDelay;
  return 'uniform' in delay ? PRICES.evenDelay : PRICES.otherDelay;
}

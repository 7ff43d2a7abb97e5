import { InputError, parseDuration, parseTime, SECOND_US, within } from '@fleet-twin/events';
import type { Fleet } from '../api/fleets';
import type { Params } from '../place/params';
import { go, timeParam, useParam, useTimeParam } from '../place/place';

export interface Range {
  readonly fromUs: number;
  /** Not included. */
  readonly toUs: number;
}

export interface ChosenRange extends Range {
  /** `all`, a length such as `10m` that ends at the last event, or undefined if the URL has times. */
  readonly last: string | undefined;
}

/** As `last`: from the first event to the last. */
export const WHOLE = 'all';
const LIVE_LAST = '5m';

const STEPS_MAX = 240;
const STEPS_US =
  '10ms 20ms 50ms 100ms 200ms 500ms 1s 2s 5s 10s 15s 30s 1m 2m 5m 10m 15m 30m 1h 2h 3h 6h 12h 1d 2d 7d 30d 365d'
    .split(' ')
    .map(parseDuration);

/** The round step that cuts a range into about as many as a chart can show. */
export function stepFor({ fromUs, toUs }: Range): number {
  return STEPS_US.find((stepUs) => (toUs - fromUs) / stepUs <= STEPS_MAX) ?? STEPS_US.at(-1)!;
}

/** Of a fleet that has events. */
export function spanOf({ first, last }: Pick<Fleet, 'first' | 'last'>): Range {
  return { fromUs: parseTime(first!), toUs: parseTime(last!) + 1 };
}

/** The range in the URL. Without one, the end of a live fleet, and the whole of any other. */
export function useRange(fleet: Fleet): ChosenRange {
  const [fromUs, toUs, given] = [useTimeParam('from'), useTimeParam('to'), useParam('last')];
  const span = spanOf(fleet);
  if (fromUs === undefined && toUs === undefined) {
    const last = given ?? (fleet.state === 'live' ? LIVE_LAST : WHOLE);
    const lengthUs = last === WHOLE ? Infinity : within('last', () => parseDuration(last));
    return { last, fromUs: Math.max(span.fromUs, span.toUs - Math.max(1, lengthUs)), toUs: span.toUs };
  }
  const range = {
    fromUs: fromUs ?? Math.max(0, Math.min(span.fromUs, toUs! - 1)),
    toUs: toUs ?? Math.max(span.toUs, fromUs! + 1),
  };
  if (range.fromUs >= range.toUs) throw new InputError('from: must be earlier than to.');
  return { ...range, last: undefined };
}

/** The ends of a fleet's events are odd times, of no interest to the microsecond. */
export function inWholeSeconds({ fromUs, toUs }: Range): Range {
  return {
    fromUs: Math.floor(fromUs / SECOND_US) * SECOND_US,
    toUs: Math.ceil(toUs / SECOND_US) * SECOND_US,
  };
}

export function rangeParams({ fromUs, toUs }: Range): Params {
  return { from: timeParam(fromUs), to: timeParam(toUs), last: undefined };
}

export function showLast(last: string): void {
  go({ from: undefined, to: undefined, last });
}

/** Goes to about this range: to round times, and no further than the fleet has events. */
export function zoomTo(fleet: Fleet, wantedFromUs: number, wantedToUs: number): void {
  const span = spanOf(fleet);
  const [fromUs, toUs] = [Math.max(wantedFromUs, span.fromUs), Math.min(wantedToUs, span.toUs)];
  if (fromUs >= toUs || (fromUs === span.fromUs && toUs === span.toUs)) return showLast(WHOLE);
  const stepUs = stepFor({ fromUs, toUs });
  go(rangeParams({ fromUs: Math.floor(fromUs / stepUs) * stepUs, toUs: Math.ceil(toUs / stepUs) * stepUs }));
}

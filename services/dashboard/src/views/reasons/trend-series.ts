import { sum } from '@fleet-twin/analysis';
import type { Trend } from '@fleet-twin/history';
import { HUES, lookAt, looksByName } from '../../charts/looks';
import type { Series } from '../../charts/series';
import { valueInWords } from '../../selection/labels';
import type { Kind } from './kinds';

type Numbers = { readonly name: string; readonly values: readonly number[] };

/** A series, and what to ask for to get its devices. One that sums several names has none. */
export interface TrendSeries extends Series {
  readonly state?: string;
  /** The value of the label that the chart is split by. */
  readonly group?: string;
}

const total = ({ values }: Numbers) => sum(values);

/** How far it moves in all, up and down. */
const unrest = ({ values }: Numbers) =>
  sum(values.map((value, at) => Math.abs(value - (values[at - 1] ?? value))));

/** Each name that has a value in the range. */
function statesIn({ buckets }: Trend, { looks }: Kind): Numbers[] {
  return Object.keys(looks ?? buckets[0]?.values ?? {})
    .map((name) => ({ name, values: buckets.map(({ values }) => values[name] ?? 0) }))
    .filter((state) => total(state) > 0);
}

/** The names that a split chart can show, the one most likely to be of interest first. */
export function statesByInterest(trend: Trend, kind: Kind): string[] {
  const interest = (state: Numbers) => (state.name === kind.usual ? -1 : total(state));
  return statesIn(trend, kind)
    .sort((a, b) => interest(b) - interest(a))
    .map(({ name }) => name);
}

/** A series for each name. Causes past the number of colours are summed. */
export function seriesByState(trend: Trend, kind: Kind): TrendSeries[] {
  const states = statesIn(trend, kind);
  if (kind.looks)
    return states.map((state) => ({ ...state, ...kind.looks![state.name]!, state: state.name }));
  const ranked = states.sort((a, b) => total(b) - total(a));
  const [shown, rest] = [ranked.slice(0, HUES.length), ranked.slice(HUES.length)];
  const looks = looksByName(shown.map(({ name }) => name));
  const others = trend.buckets.map((_, at) => sum(rest.map(({ values }) => values[at]!)));
  return [
    ...shown.map((state, index) => ({ ...state, ...looks[index]!, state: state.name })),
    ...(rest.length > 0 ? [{ name: `${rest.length} rarer`, colour: 'grey' as const, values: others }] : []),
  ];
}

/** One name, with a series for each value of the label `key`: of those that move most, if there are many. */
export function seriesByGroup(
  trend: Trend,
  state: string,
  key: string,
  allValues: readonly string[],
): { series: TrendSeries[]; groups: number } {
  const groups = Object.keys(trend.buckets[0]?.groups ?? {})
    .map((name) => ({ name, values: trend.buckets.map((bucket) => bucket.groups![name]![state] ?? 0) }))
    .filter((group) => total(group) > 0);
  const shown =
    groups.length > HUES.length ? groups.sort((a, b) => unrest(b) - unrest(a)).slice(0, HUES.length) : groups;
  const series = shown.map(({ name, values }, index) => ({
    name: valueInWords(key, name),
    values,
    // Where the colours suffice, a value has the same one in every chart and range.
    ...(name === ''
      ? { colour: 'grey' as const }
      : lookAt(
          allValues.length <= HUES.length && allValues.includes(name) ? allValues.indexOf(name) : index,
        )),
    state,
    group: name,
  }));
  return { series, groups: groups.length };
}

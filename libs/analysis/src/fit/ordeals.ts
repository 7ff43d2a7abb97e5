import type { Spell } from '@fleet-twin/simulation';
import { edgesOf } from '../incidents/victims';
import { ascending, quantile, sum } from '../statistics';

// Recorded and simulated devices are measured by the same code. Times count from the start of the fault.

/** What one device went through, in order. A lapse that had not ended by the end of the log ends at Infinity. */
export interface Ordeal {
  readonly lapses: readonly { readonly startUs: number; readonly endUs: number }[];
}

/** As a log that ends at `horizonUs` would show them. `zeroUs` is when the fault starts, in the spells' time. */
export function ordealsOf(
  devices: readonly (readonly Spell[])[],
  zeroUs: number,
  horizonUs: number,
): Ordeal[] {
  return devices
    .map((spells) => ({
      lapses: spells
        .filter(([startUs]) => startUs - zeroUs <= horizonUs)
        .map(([startUs, endUs]) => ({
          startUs: startUs - zeroUs,
          endUs: endUs === null || endUs - zeroUs > horizonUs ? Infinity : endUs - zeroUs,
        })),
    }))
    .filter(({ lapses }) => lapses.length > 0);
}

export const hitUs = ({ lapses }: Ordeal) => lapses[0]!.startUs;
export const backUs = ({ lapses }: Ordeal) => lapses.at(-1)!.endUs;
export const reconnectUs = ({ lapses }: Ordeal) => lapses[0]!.endUs - lapses[0]!.startUs;

/** The last twentieth at each end is left out, as every real incident has strays and stragglers. */
const SHARES = Array.from({ length: 19 }, (_, index) => (index + 1) / 20);

/** The percentiles of when devices were back for good, how long they first were out, and how long in all. */
export type Profile = readonly number[];

export function profileFrom(backsUs: Float64Array, firstsUs: Float64Array, totalsUs: Float64Array): Profile {
  return [backsUs, firstsUs, totalsUs].flatMap((sorted) =>
    SHARES.map((share) => quantile(sorted, share) ?? 0),
  );
}

export function profileOf(ordeals: readonly Ordeal[], horizonUs: number): Profile {
  const lengthsUs = ordeals.map(({ lapses }) =>
    lapses.map(({ startUs, endUs }) => Math.min(endUs, horizonUs) - startUs),
  );
  return profileFrom(
    ascending(ordeals.map((ordeal) => Math.min(backUs(ordeal), horizonUs))),
    ascending(lengthsUs.map(([firstUs]) => firstUs!)),
    ascending(lengthsUs.map(sum)),
  );
}

/** By how much two recoveries' percentiles differ, on average. */
export function distanceUs(a: Profile, b: Profile): number {
  return sum(a.map((valueUs, index) => Math.abs(valueUs - b[index]!))) / a.length;
}

/** The most devices that were out at once in each step. */
export function curveOf(
  ordeals: readonly Ordeal[],
  fromUs: number,
  everyUs: number,
  steps: number,
): number[] {
  const edges = edgesOf(ordeals);
  let [next, out] = [0, 0];
  return Array.from({ length: steps }, (_, step) => {
    const stepUs = fromUs + step * everyUs;
    while (next < edges.length && edges[next]![0] < stepUs) out += edges[next++]![1];
    let most = out;
    while (next < edges.length && edges[next]![0] < stepUs + everyUs)
      most = Math.max(most, (out += edges[next++]![1]));
    return most;
  });
}

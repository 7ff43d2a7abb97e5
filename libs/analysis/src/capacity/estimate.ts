import { z } from 'zod';
import { sum } from '../statistics';

const value = z.number().nullable();

export const Estimate = z.object({
  mean: value.describe('Over the seeds. Null if on any of them it never came'),
  low: value.describe("The 95% interval of the mean, by Student's t"),
  high: value,
  never: z.int().describe('On how many seeds it never came'),
});
export type Estimate = z.infer<typeof Estimate>;

/** The 97.5th percentile of Student's t, for 1 degree of freedom and up. */
const T_975 = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228];
const Z_975 = 1.959964;

function studentT(freedom: number): number {
  const z = Z_975;
  // Past the table, the Cornish-Fisher expansion is good to a thousandth.
  return (
    T_975[freedom - 1] ??
    z + (z ** 3 + z) / (4 * freedom) + (5 * z ** 5 + 16 * z ** 3 + 3 * z) / (96 * freedom ** 2)
  );
}

/** From two or more independent values, of which null is infinite. The interval is cut to what the value can be. */
export function estimateOf(values: readonly (number | null)[], least = -Infinity, most = Infinity): Estimate {
  const finite = values.filter((each) => each !== null);
  const { length } = finite;
  if (length < values.length) return { mean: null, low: null, high: null, never: values.length - length };
  const mean = sum(finite) / length;
  const variance = sum(finite.map((each) => (each - mean) ** 2)) / (length - 1);
  const reach = studentT(length - 1) * Math.sqrt(variance / length);
  return { mean, low: Math.max(least, mean - reach), high: Math.min(most, mean + reach), never: 0 };
}

import type { Estimate } from './estimate';
import type { Objective, Verdict } from './objective';

export function isUpperLimit({ relation }: Objective): boolean {
  return relation.startsWith('<');
}

/** Null is a time that never came. */
export function allows({ relation, limit }: Objective, given: number | null): boolean {
  const value = given ?? Infinity;
  return value === limit ? relation.endsWith('=') : value < limit === relation.startsWith('<');
}

export function verdictOn(objective: Objective, { low, high, mean }: Estimate): Verdict {
  // No run could show that a thing never happens, so such a limit is met by not seeing it.
  if (objective.limit === 0 && mean === 0) return allows(objective, 0) ? 'met' : 'missed';
  const [first, second] = [allows(objective, low), allows(objective, high)];
  return first !== second ? 'unclear' : first ? 'met' : 'missed';
}

/** Whether some seeds miss the limit by far and others may not at all, as where a storm starts by chance. */
export function collapsesByChance(objective: Objective, estimate: Estimate, seeds: number): boolean {
  const { mean, never } = estimate;
  if (mean === null) return never < seeds;
  return (
    isUpperLimit(objective) && mean > 2 * objective.limit && verdictOn(objective, estimate) === 'unclear'
  );
}

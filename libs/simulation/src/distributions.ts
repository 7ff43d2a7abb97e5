import type { Random } from './random';

/** Draws a duration in whole microseconds. */
export type Distribution = (random: Random) => number;

export function constant(durationUs: number): Distribution {
  return () => durationUs;
}

export function exponential(meanUs: number): Distribution {
  return (random) => Math.round(random.exponential(meanUs));
}

export function uniform(lowUs: number, highUs: number): Distribution {
  return (random) => Math.round(random.between(lowUs, highUs));
}

const NORMAL_P90 = 1.2815515655446004;

/** A log-normal with its own spread on each side of the median, so that it meets all three percentiles. */
export function percentiles(p10Us: number, p50Us: number, p90Us: number): Distribution {
  const spreadBelow = Math.log(p50Us / p10Us) / NORMAL_P90;
  const spreadAbove = Math.log(p90Us / p50Us) / NORMAL_P90;
  return (random) => {
    const deviations = random.normal();
    return Math.round(p50Us * Math.exp(deviations * (deviations < 0 ? spreadBelow : spreadAbove)));
  };
}

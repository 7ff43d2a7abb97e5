import { formatDuration, SECOND_US } from '@fleet-twin/events';
import type { Varied } from './range';

// Apart from the readers and their schemas, which a browser has no need to load.

export const tidy = (value: number) => Number(value.toPrecision(12));

/** As a scenario would have it. */
export function valueText({ kind }: Pick<Varied, 'kind'>, value: number): string {
  const decimal = (number: number) =>
    tidy(number).toLocaleString('en-US', { useGrouping: false, maximumFractionDigits: 12 });
  if (kind === 'duration')
    return value >= 60
      ? formatDuration(Math.round(value * SECOND_US))
      : value >= 1 || value === 0
        ? `${decimal(value)}s`
        : `${decimal(value * 1000)}ms`;
  return kind === 'share'
    ? `${decimal(value * 100)}%`
    : kind === 'rate'
      ? `${decimal(value)}/s`
      : decimal(value);
}

/** So wide a range is looked at in equal ratios, and not in equal steps. */
export function isWide({ from, to }: Varied): boolean {
  return from > 0 && to / from > 20;
}

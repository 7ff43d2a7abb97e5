import type { Cautioned } from '@fleet-twin/gateway-service';
import type { Trend } from '@fleet-twin/history';
import type { Context } from '../context';
import { warn } from '../terminal/output';
import { table } from '../terminal/table';
import { count } from '../terminal/wording';

export interface TrendsOptions {
  readonly by: string;
  readonly every?: string;
  readonly from?: string;
  readonly to?: string;
  readonly label?: string[];
  readonly groupBy?: string;
}

export async function trends(context: Context, fleet: string, options: TrendsOptions): Promise<void> {
  const { by, every, from, to, label, groupBy } = options;
  const api = await context.apiFor(fleet);
  const trend = await api.get<Trend & Cautioned>(['fleets', fleet, 'trends'], {
    by,
    every,
    from,
    to,
    label,
    groupBy,
  });
  warn(...trend.warnings);
  context.answer(trend, () => describeTrend(trend, groupBy));
}

const COUNTED: Partial<Record<Trend['by'], string>> = {
  closure: 'Channel closures',
  cause: 'Disconnects by cause',
};

/** Names that are zero throughout get no column. */
export function describeTrend({ by, every, buckets }: Trend, groupBy?: string): string[] {
  const names = Object.keys(buckets[0]?.values ?? {}).filter((name) =>
    buckets.some(({ values }) => values[name]! > 0),
  );
  if (names.length === 0) return [`No selected device has a ${by} in that range.`];
  const figures = (values: Record<string, number>) =>
    names.map((name) => ({ figure: count(values[name]!, by in COUNTED ? 0 : 2) }));
  const rows = buckets.flatMap(({ start, values, groups }) =>
    groups
      ? Object.entries(groups).map(([value, own]) => [start, value || '(none)', ...figures(own)])
      : [[start, ...figures(values)]],
  );
  const heading =
    by in COUNTED ? `${COUNTED[by]} in each ${every}` : `Mean number of devices by ${by}, in each ${every}`;
  return [heading, '', ...table([['Start', ...(groupBy === undefined ? [] : [groupBy]), ...names], ...rows])];
}

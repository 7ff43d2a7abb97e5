import type { Cautioned } from '@fleet-twin/gateway-service';
import type { Timing } from '@fleet-twin/history';
import type { Context } from '../context';
import { warn } from '../terminal/output';
import { type Cell, table } from '../terminal/table';
import { milliseconds } from '../terminal/wording';

export interface TimingOptions {
  readonly from?: string;
  readonly to?: string;
  readonly label?: string[];
  readonly groupBy?: string;
}

type Spreads = Omit<Timing, 'groups'>;

const TITLES: Record<keyof Spreads, string> = {
  fetch: 'Config fetch round trip',
  http: 'HTTP round trip',
  connect: 'Time to connect',
  notification: 'Notification posted to handled',
  twin: 'Event emitted to visible in twin',
};
const COLUMNS = ['Count', 'Unanswered', 'p50', 'p90', 'p99', 'Longest', 'Mean'];

export async function timing(
  context: Context,
  fleet: string,
  { from, to, label, groupBy }: TimingOptions,
): Promise<void> {
  const api = await context.apiFor(fleet);
  const answer = await api.get<Timing & Cautioned>(['fleets', fleet, 'timing'], { from, to, label, groupBy });
  warn(...answer.warnings);
  context.answer(answer, () => {
    const rows = (Object.keys(TITLES) as (keyof Spreads)[]).flatMap((metric) => [
      ...rowsOf(TITLES[metric], answer[metric]),
      ...Object.entries(answer.groups ?? {}).flatMap(([value, group]) =>
        rowsOf(`  ${groupBy}=${value}`, group[metric]),
      ),
    ]);
    return rows.length > 0 ? table([['', ...COLUMNS], ...rows]) : ['Nothing was measured in that range.'];
  });
}

/** None for what never happened. */
function rowsOf(
  title: string,
  { count, unanswered, p50Ms, p90Ms, p99Ms, maxMs, meanMs }: Spreads['fetch'],
): Cell[][] {
  const figures = [p50Ms, p90Ms, p99Ms, maxMs, meanMs].map((ms) => ({
    figure: ms === null ? '-' : milliseconds(ms),
  }));
  return count + unanswered > 0 ? [[title, count, unanswered, ...figures]] : [];
}

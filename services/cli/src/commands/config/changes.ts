import { holderInWords } from '@fleet-twin/events';
import type { Cautioned, ChangeList } from '@fleet-twin/gateway-service';
import type { Drift } from '@fleet-twin/history';
import type { Context } from '../../context';
import { warn } from '../../terminal/output';
import { table } from '../../terminal/table';
import { count, counted, listed, milliseconds, morePages, shortValue } from '../../terminal/wording';

export interface HistoryOptions {
  readonly device?: string;
  readonly limit?: string;
}

export async function history(
  context: Context,
  fleet: string,
  key: string | undefined,
  { device, limit }: HistoryOptions,
): Promise<void> {
  const api = await context.apiFor(fleet);
  context.answer(
    await api.get<ChangeList>(['fleets', fleet, 'config-changes'], { key, device, limit }),
    ({ changes }) => {
      const rows = changes.map(({ at, type, scope, store, device, key, version, value }) => [
        at,
        store,
        holderInWords({ scope, device }),
        key,
        version,
        type === 'config.deleted' ? '(deleted)' : shortValue(value),
      ]);
      return rows.length > 0
        ? table([['Time', 'Store', 'Of', 'Key', 'Version', 'Value'], ...rows])
        : ['There are no such changes.'];
    },
  );
}

export interface DriftOptions {
  readonly secret?: boolean;
  readonly scope: string;
  readonly ofVersion?: string;
  readonly at?: string;
  readonly label?: string[];
  readonly limit?: string;
  readonly after?: string;
}

const STALE_SHOWN = 20;

export async function drift(
  context: Context,
  fleet: string,
  key: string,
  options: DriftOptions,
): Promise<void> {
  const {
    secret,
    scope,
    ofVersion: version,
    at,
    label,
    after,
    limit = context.options.json ? undefined : STALE_SHOWN,
  } = options;
  const api = await context.apiFor(fleet);
  const store = secret ? 'SECRET' : 'CONFIG';
  const answer = await api.get<Drift & Cautioned>(['fleets', fleet, 'drift'], {
    key,
    store,
    scope,
    version,
    at,
    label,
    after,
    limit,
  });
  warn(...answer.warnings);
  context.answer(answer, describeDrift);
}

function describeDrift({
  scope,
  store,
  key,
  version,
  changedAt,
  current,
  stale,
  unread,
  versions,
  rollout,
  devices,
  next,
}: Drift): string[] {
  const summary = table([
    [
      'Key',
      `${key} (${`${scope} ${store}`.toLowerCase()}), version ${version}${changedAt ? `, changed at ${changedAt}` : ''}`,
    ],
    ['Devices', `${count(current)} current, ${count(stale)} stale, ${count(unread)} have never read it`],
    ['Versions held', listed(versions.map((each) => `v${each.version} by ${count(each.devices)}`))],
    ['Rollout', describeRollout(rollout)],
  ]);
  if (devices.length === 0) return summary;
  const rows = devices.map((each) => [each.device, each.version, each.readAt, each.status]);
  return [
    ...summary,
    '',
    ...table([['Stale device', 'Version', 'Read at', 'Status'], ...rows]),
    ...morePages(next),
  ];
}

function describeRollout({
  devices,
  reached,
  mayFollow,
  p50Ms,
  p90Ms,
  p99Ms,
  tookMs,
}: Drift['rollout']): string {
  if (devices === 0) return 'not measured, as no device that reads the key was there when it changed';
  const marks = Object.entries({ 50: p50Ms, 90: p90Ms, 99: p99Ms }).flatMap(([share, ms]) =>
    ms === null ? [] : `${share}% after ${milliseconds(ms)}`,
  );
  const state =
    tookMs === null || mayFollow > 0
      ? `has reached ${count(reached)} of ${counted(devices, 'device')}`
      : `took ${milliseconds(tookMs)} for ${counted(devices, 'device')}`;
  const others = `${count(mayFollow)} more with the same firmware have not asked for it yet`;
  return [state, ...(mayFollow > 0 ? [others] : marks)].join('; ');
}

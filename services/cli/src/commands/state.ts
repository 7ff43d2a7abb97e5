import type { Cautioned } from '@fleet-twin/gateway-service';
import type { DeviceList, FleetState } from '@fleet-twin/history';
import type { Context } from '../context';
import { warn } from '../terminal/output';
import { type Cell, table } from '../terminal/table';
import { counted, labelPairs, listed, morePages, percent } from '../terminal/wording';

export interface StateOptions {
  readonly at?: string;
  readonly label?: string[];
  readonly groupBy?: string;
}

export async function fleetState(
  context: Context,
  fleet: string,
  { at, label, groupBy }: StateOptions,
): Promise<void> {
  const api = await context.apiFor(fleet);
  const state = await api.get<FleetState & Cautioned>(['fleets', fleet, 'state'], { at, label, groupBy });
  warn(...state.warnings);
  context.answer(state, () => describeFleet(state, groupBy));
}

function describeFleet({ at, devices, network, reasons, groups }: FleetState, groupBy = ''): string[] {
  const heading = `${counted(devices, 'device')} ${at === null ? 'after the last event' : `seen by ${at}`}`;
  const held = <Name extends string>(counts: Record<Name, number>) =>
    (Object.keys(counts) as Name[]).filter((name) => counts[name] > 0);
  const [statuses, heldReasons] = [held(network), held(reasons)];
  if (devices === 0) return [heading];
  if (groups) {
    const rows = Object.entries(groups).map(([value, group]) => [
      value || '(none)',
      group.devices,
      ...statuses.map((name) => group.network[name]),
      ...heldReasons.map((name) => group.reasons[name]),
    ]);
    return [heading, '', ...table([[groupBy, 'Devices', ...statuses, ...heldReasons], ...rows])];
  }
  const row = (name: string, count: number): Cell[] => [name, count, { figure: percent(count / devices) }];
  const rows = [['Status', 'Devices', 'Share'], ...statuses.map((name) => row(name, network[name]))];
  if (heldReasons.length > 0)
    rows.push([], ['Reason', 'Devices', 'Share'], ...heldReasons.map((name) => row(name, reasons[name])));
  return [heading, '', ...table(rows)];
}

export interface DevicesOptions extends StateOptions {
  readonly status?: string;
  readonly reason?: string;
  readonly cause?: string;
  readonly after?: string;
  readonly limit?: string;
}

export async function listDevices(context: Context, fleet: string, options: DevicesOptions): Promise<void> {
  const api = await context.apiFor(fleet);
  const list = await api.get<DeviceList & Cautioned>(['fleets', fleet, 'devices'], { ...options });
  warn(...list.warnings);
  context.answer(list, ({ devices, next }) => {
    if (devices.length === 0) return ['No device matches.'];
    const anyCause = devices.some(({ cause }) => cause !== null);
    const rows = devices.map((each) => [
      each.device,
      each.status,
      each.since ?? '',
      ...(anyCause ? [each.cause ?? ''] : []),
      listed(each.reasons),
      labelPairs(each.labels).join(' '),
    ]);
    const titles = ['Device', 'Status', 'Since', ...(anyCause ? ['Cause'] : []), 'Reasons', 'Labels'];
    return [...table([titles, ...rows]), ...morePages(next)];
  });
}

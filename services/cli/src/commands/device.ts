import {
  type EventJson,
  InputError,
  MILLISECOND_US,
  readDeviceId,
  SEQ_DERIVED_MIN,
  within,
} from '@fleet-twin/events';
import type { Timeline } from '@fleet-twin/gateway-service';
import type { TwinView } from '@fleet-twin/twin';
import type { Context } from '../context';
import { warn } from '../terminal/output';
import { table } from '../terminal/table';
import { count, counted, crashCounts, labelPairs, listed, milliseconds, tallied } from '../terminal/wording';
import type { StateOptions } from './state';

/** The id goes in the query, where any text is safe. A path cannot hold `.` or `..`. */
export const ANY_DEVICE = '-';
const GAPS_SHOWN_MAX = 10;

export async function deviceState(
  context: Context,
  fleet: string,
  device: string,
  options: StateOptions,
): Promise<void> {
  if (options.label ?? options.groupBy)
    throw new InputError('--label and --group-by apply to a fleet. Leave out the device.');
  const id = within('device', () => readDeviceId(device));
  const api = await context.apiFor(fleet);
  context.answer(
    await api.get<TwinView>(['fleets', fleet, 'devices', ANY_DEVICE], { id, at: options.at }),
    describeTwin,
  );
}

function describeTwin(twin: TwinView): string[] {
  const { network, handles, lastClosure: closure, config, http, notifications, clock, gaps } = twin;
  const latency = config.latencyMs;
  const runs = gaps
    .slice(-GAPS_SHOWN_MAX)
    .map(({ boot, from, to }) => `boot ${boot} seq ${from}${to > from ? `-${to}` : ''}`);
  return table([
    ['Device', twin.device],
    ['Labels', listed(labelPairs(twin.labels))],
    ['Seen', `${twin.firstSeen} to ${twin.lastSeen}`],
    ['Boot', twin.boots > 0 ? `${twin.boot} (${counted(twin.boots, 'boot')} seen)` : 'not reported'],
    [
      'Network',
      twin.powered ? network.status : `${network.status}, ${twin.retired ? 'retired' : 'without power'}`,
    ],
    ...(network.cause === undefined ? [] : [['Cause', network.cause]]),
    ['Reasons', listed(network.reasons)],
    ['Handles', `${handles.network} network, ${handles.notification} notification`],
    [
      'Open channels',
      listed(twin.channels.map((open) => `${open.channel} ${open.channelType} since ${open.openedAt}`)),
    ],
    ['Last closure', closure ? `${closure.reason} on channel ${closure.channel} at ${closure.at}` : 'none'],
    ['Config fetches', [`${count(config.requests)} requested`, ...tallied(config.outcomes)].join(', ')],
    [
      'Fetch latency',
      latency
        ? `last ${milliseconds(latency.last)}, mean ${milliseconds(latency.mean)}, longest ${milliseconds(latency.max)}`
        : 'none',
    ],
    [
      'Config read',
      listed(
        config.reads.map(
          ({ scope, store, key, version }) => `${key} v${version} (${`${scope} ${store}`.toLowerCase()})`,
        ),
      ),
    ],
    [
      'HTTP',
      `${count(http.requests)} requested` +
        (http.last
          ? `, ${count(http.succeeded)} succeeded, ${count(http.failed)} failed, last ${http.last.statusCode || http.last.result}`
          : ''),
    ],
    ['Log', counted(twin.logMessages, 'message')],
    [
      'Notifications',
      Object.entries(notifications)
        .map(([name, total]) => `${count(total)} ${name}`)
        .join(', '),
    ],
    [
      'Clock',
      clock.offsetUs === null ? 'not set' : `set, offset ${count(clock.offsetUs / MILLISECOND_US, 3)} ms`,
    ],
    [
      'Errors',
      listed([counted(twin.failedCalls, 'failed call'), ...crashCounts(twin.crashes, twin.kernelCrashes)]),
    ],
    ['Updates', `${count(twin.updates)} installed`],
    ['Restarts', `${count(twin.restarts)} ordered`],
    [
      'Gaps',
      gaps.length > 0
        ? `${counted(twin.missing, 'event')} missing: ${gaps.length > runs.length ? '…, ' : ''}${runs.join(', ')}`
        : 'none',
    ],
  ]);
}

export interface TimelineOptions {
  readonly from?: string;
  readonly to?: string;
}

export async function timeline(
  context: Context,
  fleet: string,
  device: string,
  { from, to }: TimelineOptions,
): Promise<void> {
  const id = within('device', () => readDeviceId(device));
  const api = await context.apiFor(fleet);
  const pages: Timeline[] = [];
  while (pages.at(-1)?.next !== null) {
    context.signal.throwIfAborted();
    pages.push(
      await api.get(['fleets', fleet, 'devices', ANY_DEVICE, 'timeline'], {
        id,
        from,
        to,
        after: pages.at(-1)?.next,
      }),
    );
  }
  const { warnings } = pages[0]!;
  warn(...(warnings ?? []));
  const whole: Timeline = { device, events: pages.flatMap(({ events }) => events), next: null, warnings };
  context.answer(whole, ({ events }) =>
    events.length > 0
      ? table([['Time', 'Boot', 'Seq', 'Event', 'Details'], ...events.map(eventRow)])
      : ['No events in that range.'],
  );
}

export function eventDetails({ device, boot, seq, at, type, labels = {}, ...fields }: EventJson): string {
  const details = Object.entries(fields).map(([name, value]) => `${name}=${String(value) || 'none'}`);
  return [...details, ...labelPairs(labels)].join(' ');
}

function eventRow(event: EventJson) {
  const { at, boot, seq, type } = event;
  return [
    at,
    { figure: String(boot) },
    { figure: seq < SEQ_DERIVED_MIN ? String(seq) : '-' },
    type,
    eventDetails(event),
  ];
}

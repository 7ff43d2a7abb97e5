import { MILLISECOND_US } from '@fleet-twin/events';
import type { TwinView } from '@fleet-twin/twin';
import type { ReactNode } from 'react';
import { REASON_LOOKS } from '../../charts/looks';
import { LabelChips } from '../../parts/labels';
import { StatusName, Swatch } from '../../parts/status';
import { Time } from '../../parts/time';
import { REASONS, STATUSES } from '../../text/meanings';
import { amount, counted, milliseconds } from '../../text/numbers';

/** Those of some counts that are not 0. */
function someOf(counts: Record<string, number>): string {
  return Object.entries(counts)
    .filter(([, count]) => count > 0)
    .map(([name, count]) => `${amount(count)} ${name}`)
    .join(', ');
}

/** What a twin holds. A fact that it has nothing on is left out. */
export function TwinCard({ twin }: { twin: TwinView }) {
  const { network, channels, lastClosure, config, http, clock } = twin;
  const troubles = {
    'application crashes': twin.crashes,
    'kernel crashes': twin.kernelCrashes,
    'failed calls': twin.failedCalls,
    'missing events': twin.missing,
  };
  const facts: Record<string, ReactNode> = {
    Status: (
      <>
        <StatusName status={network.status} /> <span className="soft">{STATUSES[network.status]}</span>
      </>
    ),
    Cause: network.cause,
    Power: twin.retired ? 'It has left the fleet.' : !twin.powered && 'Off',
    Reasons:
      network.reasons.length > 0 &&
      network.reasons.map((reason) => (
        <p key={reason}>
          <span className="named">
            <Swatch {...REASON_LOOKS[reason]} />
            {reason}
          </span>{' '}
          <span className="soft">{REASONS[reason]}</span>
        </p>
      )),
    Labels: Object.keys(twin.labels).length > 0 && <LabelChips labels={twin.labels} />,
    'Open channels':
      channels.map(({ channel, channelType }) => `${channelType} ${channel}`).join(', ') ||
      (lastClosure && 'None'),
    'Last closure': lastClosure && (
      <>
        {lastClosure.reason} at <Time at={lastClosure.at} />
      </>
    ),
    Handles: someOf(twin.handles),
    Fetches:
      config.requests > 0 &&
      `${counted(config.requests, 'request')}: ${someOf(config.outcomes) || 'none ended'}`,
    'Fetch latency':
      config.latencyMs &&
      Object.entries(config.latencyMs)
        .map(([name, ms]) => `${name} ${milliseconds(ms)}`)
        .join(', '),
    'Keys read': config.reads.map(({ key, version }) => `${key} (version ${version})`).join(', '),
    HTTP:
      http.requests > 0 &&
      `${counted(http.requests, 'request')}: ${someOf({ succeeded: http.succeeded, failed: http.failed }) || 'none ended'}`,
    Notifications: someOf(twin.notifications),
    Boot: twin.boot > 0 && amount(twin.boot),
    Restarts: someOf({
      'by a boot': twin.boots - 1,
      'by an update': twin.updates,
      'on an order': twin.restarts,
    }),
    Clock:
      clock.offsetUs !== null &&
      `${milliseconds(Math.abs(clock.offsetUs) / MILLISECOND_US)} ${clock.offsetUs < 0 ? 'behind' : 'ahead'}`,
    Trouble: someOf(troubles),
    'First seen': <Time at={twin.firstSeen} />,
    'Last seen': <Time at={twin.lastSeen} />,
  };
  return (
    <dl className="facts">
      {Object.entries(facts).map(
        ([name, fact]) =>
          fact && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{fact}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

// What a device's twin must say, worked out from its rows with none of the product's own folding.
import { formatTime, reasonNames } from '@fleet-twin/events';
import { type ClickHouse, sql } from '@fleet-twin/history';
import type { TwinView } from '@fleet-twin/twin';

interface Row {
  boot: number;
  atUs: number;
  type: string;
  status: string;
  reasons: number;
  channel: number;
}

/** The state, and counters that a single lost or doubled event would change. */
export function essentialsOf({
  boot,
  lastSeen,
  network,
  channels,
  notifications,
  config,
  http,
  missing,
}: TwinView) {
  return {
    boot,
    lastSeen,
    status: network.status as string,
    reasons: network.reasons,
    channels: channels.map(({ channel }) => channel),
    counts: [notifications.posted, notifications.handled, config.requests, http.requests],
    missing,
  };
}

export async function plainFold(
  clickhouse: ClickHouse,
  fleetId: number,
  { device, atUs }: { device: string; atUs: number },
): Promise<ReturnType<typeof essentialsOf>> {
  const rows = await clickhouse.rows<Row>(sql`
    SELECT boot, toUnixTimestamp64Micro(at) AS atUs, type, status, reasons, channel FROM events FINAL
    WHERE fleet_id = ${fleetId} AND device = ${device} AND atUs <= ${atUs} ORDER BY boot, seq`);
  let [status, reasons] = ['UNKNOWN', 0];
  const channels = new Set<number>();
  for (const row of rows) {
    if (row.type === 'device.booted') {
      [status, reasons] = ['CONNECTING', 0];
      channels.clear();
    }
    if (row.type === 'network.status-changed') ({ status, reasons } = row);
    if (row.type === 'network.reasons-changed') ({ reasons } = row);
    if (row.type === 'channel.opened') channels.add(row.channel);
    if (row.type === 'channel.closed') channels.delete(row.channel);
  }
  return {
    boot: rows.at(-1)!.boot,
    lastSeen: formatTime(rows.at(-1)!.atUs),
    status,
    reasons: reasonNames(reasons),
    channels: [...channels],
    counts: ['notification.posted', 'notification.handled', 'config.requested', 'http.requested'].map(
      (type) => rows.filter((row) => row.type === type).length,
    ),
    missing: 0,
  };
}

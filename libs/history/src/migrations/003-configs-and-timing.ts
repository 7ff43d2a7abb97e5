import { DURABLE } from './001-events';

export const configsAndTiming = [
  `ALTER TABLE events
  MODIFY COLUMN type Enum8(
    '' = 0, 'device.booted' = 1, 'device.labelled' = 2, 'application.crashed' = 3,
    'network.status-changed' = 4, 'network.reasons-changed' = 5, 'network.requested' = 6,
    'network.released' = 7, 'center.opened' = 8, 'center.closed' = 9, 'notification.posted' = 10,
    'notification.handled' = 11, 'notification.overrun' = 12, 'channel.opened' = 13,
    'channel.refused' = 14, 'channel.written' = 15, 'channel.read' = 16, 'channel.closed' = 17,
    'channel.released' = 18, 'config.requested' = 19, 'config.fetch-ended' = 20, 'clock.synced' = 21,
    'call.failed' = 22, 'notification.dropped' = 23, 'http.requested' = 24, 'http.ended' = 25,
    'log.written' = 26, 'device.powered-off' = 27, 'kernel.crashed' = 28, 'update.installed' = 29,
    'config.read' = 30, 'application.restarted' = 31, 'device.retired' = 32
  ),
  ADD COLUMN IF NOT EXISTS scope Enum8('' = 0, 'ACCOUNT' = 1, 'DEVICE' = 2) AFTER status_code,
  ADD COLUMN IF NOT EXISTS store Enum8('' = 0, 'SECRET' = 1, 'CONFIG' = 2) AFTER scope,
  ADD COLUMN IF NOT EXISTS key String AFTER store,
  ADD COLUMN IF NOT EXISTS version UInt32 AFTER key`,

  `CREATE TABLE IF NOT EXISTS config_changes (
    ledger_id UInt64,
    key String,
    store String,
    scope String,
    device String,
    version UInt32,
    at DateTime64(6, 'UTC'),
    type String,
    value String
  ) ENGINE = ReplacingMergeTree PARTITION BY ledger_id ORDER BY (key, store, scope, device, version)
  SETTINGS ${DURABLE}`,

  // The batches of one sending may be committed in two steps. Then the later counts.
  `CREATE TABLE IF NOT EXISTS twin_commits (
    fleet_id UInt64,
    sent_at DateTime64(6, 'UTC') CODEC(Delta, ZSTD(1)),
    visible_at SimpleAggregateFunction(max, DateTime64(6, 'UTC')) CODEC(Delta, ZSTD(1))
  ) ENGINE = AggregatingMergeTree PARTITION BY fleet_id ORDER BY sent_at SETTINGS ${DURABLE}`,
];

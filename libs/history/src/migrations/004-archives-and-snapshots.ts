import { DURABLE } from './001-events';

export const archivesAndSnapshots = [
  // Account 0 is the outbox, whose removed records would else pile up.
  `CREATE TABLE IF NOT EXISTS config_records (
    account_id UInt64,
    shelf String,
    key String,
    stamp UInt64,
    revision UInt32,
    value String
  ) ENGINE = ReplacingMergeTree(stamp) ORDER BY (account_id, shelf, key)
  TTL toDateTime(intDiv(stamp, 1000000)) + INTERVAL 30 DAY DELETE WHERE account_id = 0 AND revision = 0
  SETTINGS ${DURABLE}`,

  // A record that is read twice is one letter. The time tells apart the offsets of a topic that was made anew.
  `CREATE TABLE IF NOT EXISTS dead_letters (
    written_at DateTime64(6, 'UTC'),
    partition UInt32,
    offset UInt64,
    key String,
    bytes UInt32,
    excerpt String,
    reason String,
    refused_at DateTime('UTC') DEFAULT now()
  ) ENGINE = ReplacingMergeTree ORDER BY (written_at, partition, offset)
  TTL refused_at + INTERVAL 30 DAY SETTINGS ${DURABLE}`,

  `CREATE TABLE IF NOT EXISTS twin_snapshots (
    fleet_id UInt64,
    device String,
    stored_before DateTime64(6, 'UTC'),
    last_at DateTime64(6, 'UTC'),
    twin String
  ) ENGINE = ReplacingMergeTree(stored_before) PARTITION BY fleet_id ORDER BY device SETTINGS ${DURABLE}`,
];

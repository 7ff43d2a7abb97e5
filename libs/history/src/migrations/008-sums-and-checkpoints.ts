import { DURABLE } from './001-events';

export const sumsAndCheckpoints = [
  // A codec is changed without rewriting any row. An index of the old form lies unused until a server replaces it.
  `ALTER TABLE time_index
  MODIFY COLUMN at_us CODEC(Delta, ZSTD(1)),
  MODIFY COLUMN held_labels CODEC(ZSTD(1)),
  MODIFY COLUMN what CODEC(ZSTD(1)),
  MODIFY COLUMN amount CODEC(T64, ZSTD(1)),
  MODIFY COLUMN notifications CODEC(T64, ZSTD(1)),
  MODIFY COLUMN held_status CODEC(ZSTD(1)),
  MODIFY COLUMN held_reasons CODEC(ZSTD(1)),
  MODIFY COLUMN latency_us CODEC(T64, ZSTD(1)),
  ADD COLUMN IF NOT EXISTS late_us Int64 CODEC(ZSTD(1))`,

  // A query wants one row, so the granules are small.
  `CREATE TABLE IF NOT EXISTS twin_checkpoints (
    fleet_id UInt64,
    device String,
    events UInt64,
    boot UInt32,
    seq UInt64,
    last_at DateTime64(6, 'UTC'),
    base DateTime64(6, 'UTC'),
    twin String CODEC(ZSTD(1)),
    saved_at DateTime64(6, 'UTC') DEFAULT now64(6, 'UTC')
  ) ENGINE = ReplacingMergeTree(saved_at) PARTITION BY fleet_id ORDER BY (device, events)
  SETTINGS ${DURABLE}, index_granularity = 256`,
];

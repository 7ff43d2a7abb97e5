import { DURABLE } from './001-events';

// Both tables hold only what can be worked out again, and count only while the fleet's history has their stamp.
export const derived = [
  `CREATE TABLE IF NOT EXISTS time_index (
    fleet_id UInt64,
    series LowCardinality(String),
    at_us Int64 CODEC(Delta, LZ4),
    held_labels LowCardinality(String),
    device String CODEC(ZSTD(1)),
    what LowCardinality(String),
    amount Int64 CODEC(T64, LZ4),
    notifications Int64 CODEC(T64, LZ4),
    held_status Int8,
    held_reasons UInt16,
    failed Bool,
    answered Bool,
    latency_us UInt64 CODEC(T64, LZ4),
    rank UInt128,
    version UInt32
  ) ENGINE = MergeTree PARTITION BY fleet_id ORDER BY (series, at_us) SETTINGS ${DURABLE}`,

  `CREATE TABLE IF NOT EXISTS incident_searches (
    fleet_id UInt64,
    stamp String,
    result String CODEC(ZSTD(1))
  ) ENGINE = ReplacingMergeTree PARTITION BY fleet_id ORDER BY fleet_id SETTINGS ${DURABLE}`,
];

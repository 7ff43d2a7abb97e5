import { DURABLE } from './001-events';

export const findings = [
  `CREATE TABLE IF NOT EXISTS run_findings (
    fleet_id UInt64,
    findings String,
    saved_at DateTime64(6, 'UTC') DEFAULT now64(6, 'UTC')
  ) ENGINE = ReplacingMergeTree(saved_at) PARTITION BY fleet_id ORDER BY fleet_id SETTINGS ${DURABLE}`,
];

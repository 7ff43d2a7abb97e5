import { STATUS } from './001-events';

export const causes = [
  `ALTER TABLE events ADD COLUMN IF NOT EXISTS cause String AFTER version`,

  `ALTER TABLE device_changes ADD COLUMN IF NOT EXISTS cause LowCardinality(String)`,

  `ALTER TABLE device_changes_feed MODIFY QUERY
  SELECT fleet_id, device, boot, seq, at,
    if(type = 'device.booted', CAST('CONNECTING' AS ${STATUS}), events.status) AS status,
    type IN ('device.booted', 'network.status-changed', 'network.reasons-changed') AS sets_reasons,
    reasons, labels, cause
  FROM events WHERE sets_reasons OR labels != ''`,
];

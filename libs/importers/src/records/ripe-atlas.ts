import {
  type DeviceEvent,
  readChoice,
  readDeviceId,
  readInteger,
  readLabels,
  required,
  SECOND_US,
  TIME_MAX_US,
  withDerivedIdentity,
} from '@fleet-twin/events';

export function isRipeAtlasRecord(record: Record<string, unknown>): boolean {
  return 'prb_id' in record || 'msm_id' in record;
}

/** A probe that has lost its controller keeps trying to reach one, so a disconnect is CONNECTING. */
const STATUSES = { connect: 'CONNECTED', disconnect: 'CONNECTING' } as const;

/** A connection event of a RIPE Atlas probe. The source says nothing of network reasons, so it has none. */
export function eventFromRipeAtlas(record: Record<string, unknown>): DeviceEvent {
  const device = required(record, 'prb_id', readDeviceId);
  const stamp = { atUs: required(record, 'timestamp', readSeconds) * SECOND_US, tickUs: SECOND_US };
  const status =
    STATUSES[required(record, 'event', (value) => readChoice(value, ['connect', 'disconnect'] as const))];
  const labels = readLabels({ controller: record.controller, asn: record.asn });
  return withDerivedIdentity(device, stamp, { type: 'network.status-changed', status, reasons: 0 }, labels);
}

function readSeconds(value: unknown): number {
  return readInteger(value, 0, TIME_MAX_US / SECOND_US - 1);
}

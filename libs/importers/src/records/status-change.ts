import {
  type DeviceEvent,
  type Fact,
  identityAt,
  type Labels,
  type NetworkStatus,
  placeByContent,
  placesAt,
} from '@fleet-twin/events';

/** All that most sources say. */
export interface StatusChange {
  readonly device: string;
  readonly atUs: number;
  readonly status: NetworkStatus;
  /** '' is none. */
  readonly cause: string;
  readonly labels: Labels | undefined;
}

export function statusFact(status: NetworkStatus, cause = '', reasons = 0): Fact {
  const type = 'network.status-changed';
  return cause === '' ? { type, status, reasons } : { type, status, reasons, cause };
}

/** Unless the source gives it a `place` among the events of its instant, its content does. */
export function eventOf({ device, atUs, status, cause, labels }: StatusChange, place?: number): DeviceEvent {
  const fact = statusFact(status, cause);
  const { boot, seq } = identityAt(atUs, place ?? placeByContent(placesAt(atUs), fact, labels));
  return { device, boot, seq, atUs, fact, labels };
}

import {
  type DeviceEvent,
  type Fact,
  identityAt,
  type Labels,
  type NetworkStatus,
  placeByContent,
  placesAt,
} from '@fleet-twin/events';

const NUMBER = /^-?\d{1,15}(?:[.,]\d+)?(?:E[+-]\d\d)?$/;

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

/** An event's content, without what saving a file again can change: letter case, spacing, and how numbers are written. */
function gistOf(status: NetworkStatus, cause: string, labels: Labels = {}): string {
  let gist = `${status}\n${gistOfValue(cause)}`;
  for (const key of Object.keys(labels).sort()) gist += `\n${gistOfValue(key)}=${gistOfValue(labels[key]!)}`;
  return gist;
}

function gistOfValue(text: string): string {
  if (NUMBER.test(text)) return String(Number(text.replace(',', '.')));
  return (/^[ -~]*$/.test(text) ? text : text.normalize('NFKC')).toLowerCase();
}

/** Unless the source gives it a `place` among the events of its instant, its content does. */
export function eventOf({ device, atUs, status, cause, labels }: StatusChange, place?: number): DeviceEvent {
  const fact = statusFact(status, cause);
  const { boot, seq } = identityAt(
    atUs,
    place ?? placeByContent(placesAt(atUs), status === 'CONNECTED', gistOf(status, cause, labels)),
  );
  return { device, boot, seq, atUs, fact, labels };
}

import { BatchReader, checkEvent, type DeviceEvent, within } from '@fleet-twin/events';
import { ServiceError } from '@fleet-twin/service-kit';

const RECORDS_MAX = 500_000;

export function checkCount(records: number): void {
  if (records <= RECORDS_MAX) return;
  throw new ServiceError(
    'too-large',
    `The body has more records than the limit of ${RECORDS_MAX}. Send it in parts.`,
  );
}

/** The events of a packed batch from outside. One bad event refuses them all. */
export function readPackedBody(body: Uint8Array): DeviceEvent[] {
  const batch = new BatchReader(body);
  checkCount(batch.count);
  const events: DeviceEvent[] = [];
  batch.forEach((event) => events.push(within(`event ${events.length + 1}`, () => checkEvent(event))));
  return events;
}

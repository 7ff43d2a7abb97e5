import { quote, readDeviceId } from '@fleet-twin/events';
import type { EventSelection, FleetRecord, SelectedEvents, SelectedEventsQuery } from '@fleet-twin/history';
import { type AnalyticsService, ServiceError } from '@fleet-twin/service-kit';
import type { Catalog } from '../fleets/catalog';
import { label, repeated, time, type ValuesOf } from '../http/parameters';
import { firstSeenUs } from './first-seen';
import { orderedRange } from './range';

export const labelInRange = {
  ...label,
  description: 'KEY=VALUE. Only devices that had all the given labels at some moment of the range',
};

export const SELECTION = {
  from: time('The earliest time to include'),
  to: time('The latest time to include'),
  device: repeated('Only these devices', readDeviceId),
  label: labelInRange,
};

export function selectionOf(
  { id: fleetId }: FleetRecord,
  { from, to, device: devices, label: labels }: ValuesOf<typeof SELECTION>,
): EventSelection {
  return { fleetId, devices, labels, ...orderedRange(from, to) };
}

export async function checkDevices(
  analytics: AnalyticsService,
  fleet: FleetRecord,
  { devices }: EventSelection,
): Promise<void> {
  for (const device of devices) await firstSeenUs(analytics, fleet, device);
}

/** A fleet that goes while it is being read would else seem to have come to its end. */
export async function readPage(
  analytics: AnalyticsService,
  catalog: Catalog,
  name: string,
  query: SelectedEventsQuery,
): Promise<SelectedEvents> {
  const page = await analytics.selectedEvents(query);
  if (await catalog.keeps(query.fleetId)) return page;
  throw goneMeanwhile(name);
}

export function goneMeanwhile(name: string): ServiceError {
  return new ServiceError(
    'conflict',
    `The fleet ${quote(name)} was deleted or replaced while its events were being read. Start again.`,
  );
}

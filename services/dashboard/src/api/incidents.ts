import type { IncidentList } from '@fleet-twin/analysis';
import { type Asked, useAnswer } from './answers';

/** A search reads the fleet's whole history. */
export const INCIDENTS_REST_MS = 10_000;

/** Up to here a search takes a second or two. */
export const QUICK_EVENTS_MAX = 1_000_000;

export function useIncidents(fleet: string, label: readonly string[]): Asked<IncidentList> {
  return useAnswer(['fleets', fleet, 'incidents'], { label }, { restMs: INCIDENTS_REST_MS });
}

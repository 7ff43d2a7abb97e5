import type { ChangeList } from '@fleet-twin/gateway-service';
import { type Asked, useAnswer } from '../../api/answers';
import type { Fleet } from '../../api/fleets';

export type Change = ChangeList['changes'][number];

export const CHANGES_READ_MAX = 1000;
/** A change to a key does not show in the list of fleets, so nothing else would renew it. */
export const POLLING = { everyMs: 5000, restMs: 5000 };

export function isVirtual({ source }: Fleet): boolean {
  return source === 'simulation';
}

/** The latest changes that this fleet's devices could read, oldest first. */
export function useChanges(fleet: Fleet, device?: string): Asked<ChangeList> {
  const query = { device, scenario: isVirtual(fleet) || undefined, limit: CHANGES_READ_MAX };
  return useAnswer<ChangeList>(['fleets', fleet.name, 'config-changes'], query, POLLING);
}

/** The last change of each key that has not been deleted. */
export function inForce(changes: readonly Change[]): Change[] {
  const idOf = ({ scope, store, device, key }: Change) => JSON.stringify([scope, store, device, key]);
  const last = new Map(changes.map((change) => [idOf(change), change]));
  return [...last.values()].filter(({ type }) => type === 'config.set');
}

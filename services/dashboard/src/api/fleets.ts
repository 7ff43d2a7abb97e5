import type { FleetList } from '@fleet-twin/gateway-service';
import { useEffect, useRef } from 'react';
import { type Asked, renew, useAnswer } from './answers';

export type Fleet = FleetList['fleets'][number];

const POLL_MS = 3000;

export function useFleets(): Asked<FleetList> {
  return useAnswer<FleetList>(['fleets'], {}, { everyMs: POLL_MS });
}

export function isRunning({ state }: Fleet): boolean {
  return state === 'live' || state === 'simulating';
}

/** Renews the answers about each fleet that has changed since the list was last read. The page needs it once. */
export function useRenewal(fleets: readonly Fleet[] | undefined): void {
  const seen = useRef(new Map<string, string>());
  useEffect(() => {
    for (const fleet of fleets ?? []) {
      const [before, now] = [seen.current.get(fleet.name), JSON.stringify(fleet)];
      if (before !== undefined && before !== now) void renew(['fleets', fleet.name], isRunning(fleet));
      seen.current.set(fleet.name, now);
    }
  }, [fleets]);
}

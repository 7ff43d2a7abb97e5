import type { IncidentList } from '@fleet-twin/analysis';
import { useQuery } from '@tanstack/react-query';
import type { Asked } from '../../api/answers';
import { ask } from '../../api/client';
import type { Fleet } from '../../api/fleets';

// A first search of a large fleet takes many seconds, and a browser has six connections to a server.
// So fleets are searched one at a time, the smallest first.

const REST_MS = 15_000;
const QUERY = { limit: 1 };

const waiting: { readonly events: number; readonly search: () => Promise<void> }[] = [];
let isSearching = false;

async function searchAll(): Promise<void> {
  while (waiting.length > 0)
    await waiting
      .sort((a, b) => b.events - a.events)
      .pop()!
      .search();
  isSearching = false;
}

function inTurn<Answer>(events: number, search: () => Promise<Answer>): Promise<Answer> {
  // The cards that are drawn together all get in line before the first is served.
  if (!isSearching) setTimeout(() => void searchAll());
  isSearching = true;
  return new Promise((resolve, reject) =>
    waiting.push({ events, search: () => search().then(resolve, reject) }),
  );
}

/** The worst incident, and how many there are. A fleet that is being simulated has no end to judge by yet. */
export function useWorstIncident({ name, events, state }: Fleet): Asked<IncidentList> {
  const path = ['fleets', name, 'incidents'];
  return useQuery({
    queryKey: [...path, QUERY],
    queryFn: ({ signal }) => inTurn(events, () => ask<IncidentList>(path, { query: QUERY, signal })),
    meta: { restMs: REST_MS },
    enabled: state !== 'simulating',
  });
}

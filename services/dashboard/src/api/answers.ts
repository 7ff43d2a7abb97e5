import { QueryClient, useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { Params } from '../place/params';
import { ApiError, ask, contact, type Path } from './client';

const RETRY_MS = 1000;

/** Every answer that the page holds, by the segments of its path and then its query. */
export const answers = new QueryClient({
  defaultOptions: {
    queries: {
      // Answers about a fleet are renewed when it changes, not by age.
      staleTime: Infinity,
      gcTime: 60_000,
      retry: (_tries, error) => error instanceof ApiError && error.isPassing,
      retryDelay: RETRY_MS,
      // A server on this machine is there whether or not the browser is online.
      networkMode: 'always',
      structuralSharing: false,
    },
    mutations: { networkMode: 'always' },
  },
});

// A server that is back may hold other data than it did.
contact.subscribe(() => {
  if (contact.get() === 'fine') void answers.invalidateQueries({}, { cancelRefetch: false });
});

export interface Asking {
  /** Without it, nothing is asked yet. */
  readonly enabled?: boolean;
  readonly everyMs?: number | false;
  /** On a live fleet, a costly answer is renewed no sooner than this. */
  readonly restMs?: number;
  /** For answers that are large and seldom wanted again. */
  readonly isFleeting?: boolean;
}

export type Asked<Answer> = UseQueryResult<Answer>;

function questionFor<Answer>(path: Path, query: Params) {
  return {
    queryKey: [...path, query],
    queryFn: ({ signal }: { signal: AbortSignal }) => ask<Answer>(path, { query, signal }),
  };
}

/** Starts a request that a component is about to make. */
export function askAhead(path: Path, query: Params = {}): void {
  void answers.prefetchQuery(questionFor(path, query));
}

/** While another query of the same path is under way, the last answer stays, so that the page does not jump. */
export function useAnswer<Answer>(path: Path, query: Params = {}, asking: Asking = {}): Asked<Answer> {
  const { enabled, everyMs, restMs, isFleeting } = asking;
  const route = JSON.stringify(path);
  return useQuery<Answer>({
    ...questionFor<Answer>(path, query),
    placeholderData: (last, lastQuery) => (lastQuery?.meta?.route === route ? last : undefined),
    meta: { route, restMs },
    enabled,
    refetchInterval: everyMs,
    ...(everyMs && { staleTime: everyMs }),
    ...(isFleeting && { gcTime: 0 }),
  });
}

/** Asks again for everything under a path. With `isGentle`, answers that want a rest get it. */
export function renew(path: Path, isGentle = false): Promise<void> {
  return answers.invalidateQueries(
    {
      queryKey: path,
      predicate: ({ meta, state }) =>
        !isGentle || Date.now() - state.dataUpdatedAt >= Number(meta?.restMs ?? 0),
    },
    { cancelRefetch: !isGentle },
  );
}

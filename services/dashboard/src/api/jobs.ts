import type { JobView } from '@fleet-twin/gateway-service';
import { useMutation, useQuery } from '@tanstack/react-query';
import { go, useParam } from '../place/place';
import { answers } from './answers';
import { ApiError, ask, type Path, type Sending } from './client';

const POLL_MS = 300;

export interface Job<Result> {
  readonly id: string | undefined;
  readonly isRunning: boolean;
  readonly progress: JobView['progress'] | undefined;
  /** The outage that it is waiting out. */
  readonly waiting: string | undefined;
  readonly result: Result | undefined;
  readonly error: Error | undefined;
  readonly start: (path: Path, sending: Sending) => void;
  /** Stops it if it is running, and takes it out of the URL. */
  readonly cancel: () => void;
}

const FORGOTTEN = new ApiError(
  'not-found',
  'The server no longer has this result, as jobs end with it. Run it again.',
);

/** Long work on the server. Its id stands in the URL under `param`, so a link or a reload finds its result. */
export function useJob<Result>(param: string): Job<Result> {
  const id = useParam(param);
  const { data: view, error: lookupError } = useQuery({
    queryKey: ['jobs', id],
    queryFn: ({ signal }) => ask<JobView>(['jobs', id!], { signal }),
    enabled: id !== undefined,
    refetchInterval: ({ state }) => state.data?.state === 'running' && !state.error && POLL_MS,
  });
  const starting = useMutation({
    mutationFn: ([path, sending]: [Path, Sending]) =>
      ask<JobView>(path, { ...sending, method: 'POST', headers: { prefer: 'respond-async' } }),
    onSuccess: (started) => answers.setQueryData(['jobs', started.job], started),
  });
  const isRunning = id !== undefined && !lookupError && (view?.state ?? 'running') === 'running';
  const cancel = () => {
    if (isRunning) ask(['jobs', id], { method: 'DELETE' }).catch(() => undefined);
    starting.reset();
    go({ [param]: undefined }, 'replace');
  };
  const failure = view?.error && new ApiError(view.error.code, view.error.message);
  const lost = lookupError instanceof ApiError && lookupError.code === 'not-found' ? FORGOTTEN : lookupError;
  const cancelled =
    view?.state === 'cancelled'
      ? new Error('It was cancelled, or the server stopped. Run it again.')
      : undefined;
  return {
    id,
    isRunning: starting.isPending || isRunning,
    progress: view?.progress,
    waiting: view?.waiting,
    result: view?.state === 'done' ? (view.result as Result) : undefined,
    error:
      starting.error ?? failure ?? cancelled ?? (view?.state === 'done' ? undefined : (lost ?? undefined)),
    start: (path, sending) => {
      cancel();
      starting.mutate([path, sending], { onSuccess: ({ job }) => go({ [param]: job }, 'replace') });
    },
    cancel,
  };
}

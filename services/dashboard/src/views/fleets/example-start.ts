import type { LiveStarted, SimulationReport } from '@fleet-twin/gateway-service';
import { useMutation } from '@tanstack/react-query';
import { ask, type Sending } from '../../api/client';
import { useFleets } from '../../api/fleets';
import { useJob } from '../../api/jobs';

/** Runs a scenario into a fleet, in virtual time or live, and holds what came of the last one. */
export function useExampleStart() {
  const { refetch } = useFleets();
  const job = useJob<SimulationReport>('simulation');
  const live = useMutation({
    mutationFn: async ([fleet, sending]: [string, Sending]) => {
      const { warnings } = await ask<LiveStarted>(['fleets', fleet, 'live'], { ...sending, method: 'POST' });
      await refetch();
      return { fleet, warnings };
    },
  });
  const start = (fleet: string, isLive: boolean, sending: Sending) => {
    live.reset();
    if (!isLive) return job.start(['fleets', fleet, 'simulation'], sending);
    job.cancel();
    live.mutate([fleet, sending]);
  };
  return { job, live, start, isBusy: job.isRunning || live.isPending };
}

import { type Counted, simulated, whole } from '../command';

export interface FleetRun {
  readonly events: number;
  readonly rate: number;
  readonly peakBytes: number;
  readonly summary: string;
}

/** Times `simulate` on the benchmarks' fleet, from start to exit. The data goes after `use`. */
export function withFleet<Result>(
  directory: string,
  options: readonly string[],
  use: (measured: FleetRun, dataDir: string) => Result | Promise<Result>,
): Promise<Result> {
  return simulated<Counted, Result>(
    directory,
    'fleet.yaml',
    options,
    ({ seconds, answer: { events }, usage }, dataDir) => {
      const [rate, peakBytes] = [events / seconds, usage.maxRSS * 1024];
      const cpuUs = (usage.userCPUTime + usage.systemCPUTime) / events;
      const summary = `${whole(rate)} events/s, ${cpuUs.toFixed(1)} µs of CPU each, ${whole(peakBytes / 1e6)} MB at the peak`;
      return use({ events, rate, peakBytes, summary }, dataDir);
    },
  );
}

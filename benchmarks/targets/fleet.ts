import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type Counted, run, whole } from '../command';
import { mustAgree } from './comparison';

const FLEET = join(__dirname, '..', 'fleet.yaml');

export interface FleetRun {
  readonly events: number;
  readonly rate: number;
  readonly peakBytes: number;
  readonly summary: string;
}

/** Runs `simulate` on the benchmarks' fleet, and checks the stored twins and digest. The data goes after `use`. */
export async function withFleet<Result>(
  directory: string,
  options: readonly string[],
  use: (measured: FleetRun, dataDir: string) => Result | Promise<Result>,
): Promise<Result> {
  const dataDir = mkdtempSync(join(directory, 'data-'));
  try {
    const { seconds, answer, usage } = run<Counted>(dataDir, [
      'simulate',
      FLEET,
      '--fleet',
      'bench',
      ...options,
    ]);
    mustAgree(
      'the digest of what was stored',
      run<Counted>(dataDir, ['verify', 'bench']).answer.digest,
      answer.digest,
    );
    const { events } = answer;
    const [rate, peakBytes] = [events / seconds, usage.maxRSS * 1024];
    const cpuUs = (usage.userCPUTime + usage.systemCPUTime) / events;
    const summary = `${whole(rate)} events/s, ${cpuUs.toFixed(1)} µs of CPU each, ${whole(peakBytes / 1e6)} MB at the peak`;
    return await use({ events, rate, peakBytes, summary }, dataDir);
  } finally {
    rmSync(dataDir, { recursive: true, force: true });
  }
}

import { BATCH_MEDIA_TYPE, InputError, type PartitionBatch } from '@fleet-twin/events';
import type { OpenedRun, RunOutcome, SimulationReport } from '@fleet-twin/gateway-service';
import type { Progress, RunEnd } from '@fleet-twin/service-kit';
import type { ScenarioSource } from '@fleet-twin/simulation';
import { type Api, urlOf } from '../connection/api';
import type { Context } from '../context';
import { SIMULATION_THREAD_FILE } from '../installation';
import { warn } from '../terminal/output';
import { progressLine } from '../terminal/progress';

/** The gateway knows the fleet, and deals the events out to its own partitions. */
const DESTINATION = { fleetId: 0, partitions: 1 };

export interface RunTaker {
  /** Of the route that opens the run. */
  readonly url: string;
  /** Looks after the run's job while the server finishes it. */
  readonly whileEnding?: (api: Api, job: string) => Promise<unknown>;
}

export async function simulateHere(
  context: Context,
  source: ScenarioSource,
  directory: string,
  { fleet, replace }: { readonly fleet: string; readonly replace?: boolean },
): Promise<SimulationReport> {
  const url = urlOf(['fleets', fleet, 'runs'], { replace });
  const { answer, report, warnings } = await runHere<RunOutcome>(context, source, directory, { url });
  return { ...answer, ...report, warnings };
}

/** Runs a scenario that names the user's own firmware in this process, and sends its events. No server runs that code. */
export async function runHere<Answer>(
  context: Context,
  source: ScenarioSource,
  directory: string,
  { url, whileEnding }: RunTaker,
): Promise<{ answer: Answer; report: RunEnd['report']; warnings: string[] }> {
  const { RunThread } = await import('@fleet-twin/simulator-service');
  const thread = new RunThread(SIMULATION_THREAD_FILE, source, { directory, confined: false });
  try {
    const { warnings } = await thread.opened();
    warn(...warnings);
    const api = await context.api();
    const { run } = await api.send<OpenedRun>({ method: 'POST', url });
    const end = (as: string, { report, changes = [] }: Partial<RunEnd> = {}) =>
      api.send<Answer>({
        method: 'POST',
        url: urlOf(['runs', run, 'end'], { as, from: report?.start, to: report?.end }),
        body: Buffer.from(JSON.stringify({ changes, findings: report?.findings })),
      });
    let share = 0;
    api.stayAttached(run, () => send(api, run, [], share));

    const showProgress = progressLine('Simulating');
    const onProgress = (progress: Progress) => {
      share = progress.share;
      showProgress(progress);
    };
    const ran = await thread
      .run(DESTINATION, (batches) => send(api, run, batches, share), { signal: context.signal, onProgress })
      .catch(async (error: unknown) => {
        await end(error instanceof InputError ? 'failed' : 'stopped').catch(() => undefined);
        throw error;
      });
    const [answer] = await Promise.all([
      end(ran.finished ? 'finished' : 'stopped', ran),
      whileEnding?.(api, run),
    ]);
    return { answer, report: ran.report, warnings };
  } finally {
    await thread.close();
  }
}

/** Without batches it only shows that the run is alive. */
async function send(api: Api, run: string, batches: readonly PartitionBatch[], share: number): Promise<void> {
  const url = urlOf(['runs', run, 'events'], { share });
  for (const body of batches.length > 0 ? batches.map(({ value }) => value) : [new Uint8Array()])
    await api.send({ method: 'POST', url, headers: { 'content-type': BATCH_MEDIA_TYPE }, body });
}

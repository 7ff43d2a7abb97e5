import { EventLog } from '@fleet-twin/event-log';
import { InputError, quote } from '@fleet-twin/events';
import type { FleetRecord } from '@fleet-twin/history';
import type { Repeating } from '@fleet-twin/resilience';
import {
  accountOf,
  ConfigService,
  type LiveStart,
  ServiceError,
  SimulatorService,
  type Steering,
} from '@fleet-twin/service-kit';
import { LiveReport, mergeReports } from '@fleet-twin/simulation';
import { Inject, Injectable } from '@nestjs/common';
import { EventEmitter, once } from 'node:events';
import { z } from 'zod';
import { Catalog } from '../fleets/catalog';
import { Runs } from '../fleets/runs';
import { Turns } from '../fleets/turns';
import { resultOf } from '../jobs/job-reply';
import { Jobs } from '../jobs/jobs';
import { LiveFindings } from './live-findings';
import { runSplit } from './split-run';

export const LiveStatus = LiveReport.extend({
  fleet: z.string(),
  job: z.string().describe('It ends with the run, and has its report'),
});
export type LiveStatus = z.infer<typeof LiveStatus>;

export const LiveStarted = z.object({ fleet: z.string(), job: z.string(), warnings: z.array(z.string()) });
export type LiveStarted = z.infer<typeof LiveStarted>;

/** The fleets that run by the wall clock, by name. Each is a job. */
@Injectable()
export class LiveFleets {
  private clients = 0;

  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(Runs) private readonly runs: Runs,
    @Inject(Turns) private readonly turns: Turns,
    @Inject(Jobs) private readonly jobs: Jobs,
    @Inject(EventLog) private readonly log: EventLog,
    @Inject(SimulatorService) private readonly simulator: SimulatorService,
    @Inject(ConfigService) private readonly configs: ConfigService,
    @Inject(LiveFindings) private readonly findings: LiveFindings,
  ) {}

  /** Resolves once its first events can be queried. */
  async start(
    name: string,
    { replace, split = 1 }: { readonly replace: boolean; readonly split?: number | undefined },
    origin: LiveStart['origin'],
    doubts: readonly string[],
  ): Promise<LiveStarted> {
    // A wrong key must not cost the fleet that this one would replace.
    await this.configs.checkKey();
    const warnings = [...doubts];
    const signals = new EventEmitter();
    const job = this.runs.startLive(name, replace, async (fleetId, work) => {
      let saving: Repeating | undefined;
      const onStart = (more: string[]) => {
        saving ??= this.findings.keepSaved(fleetId);
        warnings.push(...more);
        signals.emit('start');
      };
      const start = { fleetId, accountId: accountOf(name).id, origin, onStart };
      const { report, finished } = await (
        split > 1 ? runSplit(this.simulator, start, split, work) : this.simulator.runLive(start, work)
      ).finally(() => saving?.stop());
      return { report: { ...report, warnings }, findings: report.findings, finished };
    });
    await Promise.race([once(signals, 'start'), resultOf(job)]);
    await this.log.settled().catch((error: unknown) => {
      // Its client will not know of it.
      job.cancelling.abort();
      throw error;
    });
    return { fleet: name, job: job.view.job, warnings };
  }

  /** Resolves once what the order did at once can be queried. */
  async steer(name: string, order: Steering): Promise<LiveStatus> {
    const { fleet, job } = await this.get(name);
    const reports = await this.simulator.steer(fleet.id, order);
    if (reports.length === 0) throw notLive(name);
    if (order.kind !== 'report') await this.log.settled();
    return { fleet: name, job, ...mergeReports(reports) };
  }

  /** Resolves with the report of the run. It does without the history, so that an outage of that cannot keep a run going. */
  async stop(name: string): Promise<unknown> {
    const id = await this.turns.simulationOf(name);
    const job = id === undefined ? undefined : this.jobs.get(id);
    if (job?.kind !== 'live') {
      await this.catalog.get(name);
      throw notLive(name);
    }
    job.cancelling.abort();
    return resultOf(job).catch(({ code, message }: ServiceError) => {
      throw new ServiceError(code, `The run has stopped, without a report. ${message}`);
    });
  }

  /** The part that a remote client is to drive. Unless it chooses, clients are dealt out to the parts in turn. */
  async partFor(name: string, wanted: number | undefined): Promise<{ fleetId: number; part: number }> {
    const fleetId = (await this.get(name)).fleet.id;
    const parts = (await this.simulator.parts(fleetId)).sort((a, b) => a - b);
    if (parts.length === 0) throw notLive(name);
    const part = wanted ?? parts[this.clients++ % parts.length]!;
    if (parts.includes(part)) return { fleetId, part };
    throw new InputError(`part: the fleet has no part ${part}. The last is ${parts.at(-1)}.`);
  }

  private async get(name: string): Promise<{ fleet: FleetRecord; job: string }> {
    const fleet = await this.catalog.get(name);
    const job = await this.turns.simulationOf(name);
    if (fleet.state !== 'live' || job === undefined) throw notLive(name);
    if (fleet.source === 'replay') {
      throw new ServiceError(
        'conflict',
        `The fleet ${quote(name)} is a replay, which can only be queried or stopped. Its progress is at /api/jobs/${job}.`,
      );
    }
    return { fleet, job };
  }
}

function notLive(name: string): ServiceError {
  return new ServiceError(
    'conflict',
    `The fleet ${quote(name)} is not running live. Start one with fleet-twin simulate --live.`,
  );
}

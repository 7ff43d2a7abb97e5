import { EventLog } from '@fleet-twin/event-log';
import { quote } from '@fleet-twin/events';
import type { FleetRecord } from '@fleet-twin/history';
import {
  accountOf,
  ConfigService,
  type LiveStart,
  ServiceError,
  SimulatorService,
  type Steering,
} from '@fleet-twin/service-kit';
import { LiveReport } from '@fleet-twin/simulation';
import { Inject, Injectable } from '@nestjs/common';
import { EventEmitter, once } from 'node:events';
import { z } from 'zod';
import { Catalog } from '../fleets/catalog';
import { Runs } from '../fleets/runs';
import { Turns } from '../fleets/turns';
import { resultOf } from '../jobs/job-reply';
import { type Job, Jobs } from '../jobs/jobs';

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
  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(Runs) private readonly runs: Runs,
    @Inject(Turns) private readonly turns: Turns,
    @Inject(Jobs) private readonly jobs: Jobs,
    @Inject(EventLog) private readonly log: EventLog,
    @Inject(SimulatorService) private readonly simulator: SimulatorService,
    @Inject(ConfigService) private readonly configs: ConfigService,
  ) {}

  /** Resolves once its first events can be queried. */
  async start(
    name: string,
    replace: boolean,
    origin: LiveStart['origin'],
    doubts: readonly string[],
  ): Promise<LiveStarted> {
    // A wrong key must not cost the fleet that this one would replace.
    await this.configs.checkKey();
    const warnings = [...doubts];
    const signals = new EventEmitter();
    const job = this.runs.startLive(name, replace, async (fleetId, work) => {
      const onStart = (more: string[]) => {
        warnings.push(...more);
        signals.emit('start');
      };
      const { report, finished } = await this.simulator.runLive(
        { fleetId, accountId: accountOf(name).id, origin, onStart },
        work,
      );
      return { report: { ...report, warnings }, finished };
    });
    await Promise.race([once(signals, 'start'), resultOf(job)]);
    await this.log.settled();
    return { fleet: name, job: job.view.job, warnings };
  }

  /** Resolves once what the order did at once can be queried. */
  async steer(name: string, order: Steering): Promise<LiveStatus> {
    const { fleet, job } = await this.get(name);
    const report = await this.simulator.steer(fleet.id, order);
    if (!report) throw notLive(name);
    if (order.kind !== 'report') await this.log.settled();
    return { fleet: name, job: job.view.job, ...report };
  }

  /** Resolves with the report of the run. */
  async stop(name: string): Promise<unknown> {
    const { job } = await this.get(name);
    job.cancelling.abort();
    return resultOf(job);
  }

  async get(name: string): Promise<{ fleet: FleetRecord; job: Job }> {
    const fleet = await this.catalog.get(name);
    const job = this.turns.simulationOf(name);
    if (fleet.state !== 'live' || job === undefined) throw notLive(name);
    return { fleet, job: this.jobs.get(job) };
  }
}

function notLive(name: string): ServiceError {
  return new ServiceError(
    'conflict',
    `The fleet ${quote(name)} is not running live. Start one with fleet-twin simulate --live.`,
  );
}

import { EventLog } from '@fleet-twin/event-log';
import type { FleetRecord } from '@fleet-twin/history';
import { withDeadline } from '@fleet-twin/resilience';
import {
  AnalyticsService,
  RebuildReport,
  TwinService,
  VerifyReport,
  type Work,
} from '@fleet-twin/service-kit';
import { Controller, Delete, Get, Inject, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { Operation } from '../http/operation';
import { FleetName } from '../http/parameters';
import { jobReply, MayRunAsJob } from '../jobs/job-reply';
import { type Job, Jobs } from '../jobs/jobs';
import { Catalog } from './catalog';
import { FleetSummary, summaryOf } from './summary';
import { Turns } from './turns';

const FleetList = z.object({ fleets: z.array(FleetSummary) });
export type FleetList = z.infer<typeof FleetList>;

const Deleted = z.object({ deleted: z.string() });
const INTAKE_WAIT_MS = 5000;
const path = ['fleet'];

@Controller('api/fleets')
export class FleetsController {
  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(Turns) private readonly turns: Turns,
    @Inject(Jobs) private readonly jobs: Jobs,
    @Inject(EventLog) private readonly log: EventLog,
    @Inject(TwinService) private readonly twins: TwinService,
    @Inject(AnalyticsService) private readonly analytics: AnalyticsService,
  ) {}

  @Get()
  @Operation({ summary: 'The fleets, with their size and span', answer: FleetList })
  async list(): Promise<FleetList> {
    return { fleets: await this.summaries(await this.catalog.named()) };
  }

  @Get(':fleet')
  @Operation({ summary: "One fleet's size and span", path, answer: FleetSummary })
  async get(@FleetName() name: string): Promise<FleetSummary> {
    const [summary] = await this.summaries([await this.catalog.get(name)]);
    return summary!;
  }

  @Delete(':fleet')
  @Operation({ summary: 'Delete a fleet, with its events, twins and configs', path, answer: Deleted })
  async delete(@FleetName() name: string): Promise<z.infer<typeof Deleted>> {
    await this.turns.take(name, async () => this.catalog.drop(await this.catalog.get(name)));
    return { deleted: name };
  }

  @Post(':fleet/verify')
  @Operation({
    summary: 'Compare the stored twins with a fresh fold of the history',
    path,
    answer: VerifyReport,
  })
  @MayRunAsJob()
  verify(@FleetName() name: string, @Res({ passthrough: true }) reply: FastifyReply): Promise<unknown> {
    const job = this.inTurn(name, ({ id }, work) => this.twins.verify(id, work));
    return jobReply(job, reply);
  }

  @Post(':fleet/rebuild')
  @Operation({ summary: 'Derive the twins and rollups again from the events', path, answer: RebuildReport })
  @MayRunAsJob()
  rebuild(@FleetName() name: string, @Res({ passthrough: true }) reply: FastifyReply): Promise<unknown> {
    const job = this.inTurn(name, async ({ id }, work) => {
      await this.analytics.rebuild(id, work.signal);
      return this.twins.rebuild(id, work);
    });
    return jobReply(job, reply);
  }

  /** Starts a job that runs while both stores hold all of the fleet's events, and no more can come. */
  private inTurn(name: string, run: (fleet: FleetRecord, work: Work) => Promise<unknown>): Job {
    const job: Job = this.jobs.start(async (work) => {
      // What other producers have just written should count. The intake needs the turn for it, and may be held up.
      await withDeadline(this.log.admitted(), INTAKE_WAIT_MS).catch(() => undefined);
      return this.turns.take(name, async (lost) => {
        lost.addEventListener('abort', () => job.cancelling.abort());
        const fleet = await this.catalog.get(name);
        await this.log.settled();
        return run(fleet, work);
      });
    });
    return job;
  }

  private async summaries(fleets: readonly FleetRecord[]): Promise<FleetSummary[]> {
    const sizes = new Map(
      (await this.analytics.sizes(fleets.map(({ id }) => id))).map((size) => [size.id, size]),
    );
    return fleets.map((fleet) => summaryOf(fleet, sizes.get(fleet.id)));
  }
}

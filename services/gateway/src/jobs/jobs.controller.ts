import { MILLISECOND_US } from '@fleet-twin/events';
import { ServiceError } from '@fleet-twin/service-kit';
import { Controller, Delete, Get, Inject, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { setTimeout } from 'node:timers/promises';
import { Operation, PageOperation } from '../http/operation';
import { asPage } from '../http/page';
import { duration, flag, Values, type ValuesOf } from '../http/parameters';
import { cancelIfClientLeaves } from './job-reply';
import { Jobs, JobView } from './jobs';

const WAIT_MS_MAX = 30_000;
const WATCH = {
  wait: duration('Answer when the job ends, or after this long (at most 30s)'),
  attached: flag('Cancel the job if the client goes away while it waits'),
};

@Controller('api/jobs/:job')
export class JobsController {
  constructor(@Inject(Jobs) private readonly jobs: Jobs) {}

  @Get()
  @Operation({
    summary: "A job's progress, and its result once it has one",
    path: ['job'],
    query: WATCH,
    answer: JobView,
  })
  async watch(
    @Param('job') id: string,
    @Values(WATCH) { wait = 0, attached }: ValuesOf<typeof WATCH>,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<JobView> {
    const job = this.jobs.get(id);
    const { view, ended } = job;
    if (attached) cancelIfClientLeaves(job, reply);
    const answered = new AbortController();
    await Promise.race([
      ended,
      setTimeout(Math.min(wait / MILLISECOND_US, WAIT_MS_MAX), undefined, answered),
    ]);
    answered.abort();
    return view;
  }

  @Get('report')
  @PageOperation({
    summary: 'The result of a plan, or of another study, as a page with charts',
    path: ['job'],
  })
  report(@Param('job') id: string, @Res({ passthrough: true }) reply: FastifyReply): string {
    const { view, page } = this.jobs.get(id);
    if (!page) throw new ServiceError('not-found', 'A job of this kind has no report.');
    if (view.result === undefined)
      throw new ServiceError('conflict', `The job has no result, as its state is ${view.state}.`);
    return asPage(page(), reply);
  }

  @Delete()
  @Operation({ summary: 'Ask a job to stop', path: ['job'], answer: JobView })
  cancel(@Param('job') id: string): JobView {
    const { view, cancelling } = this.jobs.get(id);
    cancelling.abort();
    return view;
  }
}

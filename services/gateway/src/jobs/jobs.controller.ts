import { MILLISECOND_US } from '@fleet-twin/events';
import { Controller, Delete, Get, Inject, Param } from '@nestjs/common';
import { setTimeout } from 'node:timers/promises';
import { Operation } from '../http/operation';
import { duration, Values, type ValuesOf } from '../http/parameters';
import { Jobs, JobView } from './jobs';

const WAIT_MS_MAX = 30_000;
const WATCH = { wait: duration('Answer when the job ends, or after this long (at most 30s)') };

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
    @Values(WATCH) { wait = 0 }: ValuesOf<typeof WATCH>,
  ): Promise<JobView> {
    const { view, ended } = this.jobs.get(id);
    const answered = new AbortController();
    await Promise.race([
      ended,
      setTimeout(Math.min(wait / MILLISECOND_US, WAIT_MS_MAX), undefined, answered),
    ]);
    answered.abort();
    return view;
  }

  @Delete()
  @Operation({ summary: 'Ask a job to stop', path: ['job'], answer: JobView })
  cancel(@Param('job') id: string): JobView {
    const { view, cancelling } = this.jobs.get(id);
    cancelling.abort();
    return view;
  }
}

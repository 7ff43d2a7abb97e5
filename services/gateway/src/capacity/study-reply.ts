import { applyDecorators } from '@nestjs/common';
import { ApiHeader } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { asPage } from '../http/page';
import { jobReply, MayRunAsJob } from '../jobs/job-reply';
import type { Job } from '../jobs/jobs';

/** Documents a route that answers with `studyReply`. */
export function AnswersAsStudy(): MethodDecorator {
  return applyDecorators(
    MayRunAsJob(),
    ApiHeader({
      name: 'Accept',
      required: false,
      description: '`text/html` answers with a page with charts',
    }),
  );
}

/** As `jobReply`, for a job whose result can also be had as a page. */
export async function studyReply<Result>(
  job: Job,
  pageOf: (result: Result) => string,
  reply: FastifyReply,
): Promise<unknown> {
  job.page = () => pageOf(job.view.result as Result);
  const answer = await jobReply(job, reply);
  const wantsPage = answer !== job.view && reply.request.headers.accept?.startsWith('text/html');
  return wantsPage ? asPage(job.page(), reply) : answer;
}

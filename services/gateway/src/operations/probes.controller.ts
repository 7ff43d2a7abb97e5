import { AccessPolicy, Metrics, Readiness } from '@fleet-twin/service-kit';
import { Controller, Get, Inject, Module, Res } from '@nestjs/common';
import { ApiProduces } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { Operation } from '../http/operation';
import { choice, Values, type ValuesOf, withDefault } from '../http/parameters';
import { INSTANCE } from '../jobs/gateways';

const Health = z.object({ status: z.literal('ok'), instance: z.string() });
const Ready = z.object({
  status: z.enum(['ready', 'unready']),
  checks: z
    .record(z.string(), z.string())
    .describe('`ok`, or what is wrong. Without the token, that is only `failing`'),
});

const READY = {
  scope: withDefault(
    choice('`process` leaves out the stores and the other services', ['all', 'process'] as const),
    'all',
  ),
};

@Controller()
export class ProbesController {
  constructor(
    @Inject(Readiness) private readonly readiness: Readiness,
    @Inject(Metrics) private readonly metrics: Metrics,
    @Inject(AccessPolicy) private readonly access: AccessPolicy,
  ) {}

  @Get('health')
  @Operation({ summary: 'Whether the process is alive. It needs no token', answer: Health })
  health(): z.infer<typeof Health> {
    return { status: 'ok', instance: INSTANCE };
  }

  @Get('ready')
  @Operation({
    summary: 'Whether it can work now. If not, the status is 503. It needs no token',
    query: READY,
    answer: Ready,
  })
  async ready(
    @Values(READY) { scope }: ValuesOf<typeof READY>,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<z.infer<typeof Ready>> {
    const checks = await this.readiness.report(scope);
    const failing = Object.keys(checks).filter((name) => checks[name] !== 'ok');
    if (!this.access.hasToken(reply.request.headers)) for (const name of failing) checks[name] = 'failing';
    if (failing.length > 0) reply.status(503);
    return { status: failing.length > 0 ? 'unready' : 'ready', checks };
  }

  @Get('metrics')
  @ApiProduces('text/plain')
  @Operation({ summary: 'Metrics for Prometheus', answer: z.string() })
  async scrape(@Res({ passthrough: true }) reply: FastifyReply): Promise<string> {
    const text = await this.metrics.scrape();
    reply.type(this.metrics.contentType);
    return text;
  }
}

/** What every process answers, whichever services it runs. Needs Readiness, Metrics and the AccessPolicy. */
@Module({ controllers: [ProbesController] })
export class ProbesModule {}

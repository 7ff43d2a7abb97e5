import { InputError, parseSpeed, quote, readFleetName } from '@fleet-twin/events';
import { Controller, Inject, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Catalog } from '../fleets/catalog';
import { Operation } from '../http/operation';
import { FleetName, optional, replace, Values, type ValuesOf } from '../http/parameters';
import { jobReply, MayRunAsJob } from '../jobs/job-reply';
import { SELECTION, selectionOf } from '../queries/event-selection';
import { ReplayReport, Replays } from './replays';

const REPLAY = {
  into: optional('The fleet to make. It is required', readFleetName),
  ...SELECTION,
  speed: optional('A multiple of real time, such as 60 or 0.5x, or max. By default 1', parseSpeed),
  replace,
};

@Controller('api/fleets/:fleet/replay')
export class ReplayController {
  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(Replays) private readonly replays: Replays,
  ) {}

  @Post()
  @Operation({
    summary: "Play a fleet's events into a new live fleet",
    path: ['fleet'],
    query: REPLAY,
    answer: ReplayReport,
  })
  @MayRunAsJob()
  async replay(
    @FleetName() name: string,
    @Values(REPLAY) { into, speed = 1, replace, ...query }: ValuesOf<typeof REPLAY>,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<unknown> {
    if (into === undefined) throw new InputError('into: is missing. Name the fleet to make.');
    if (into === name)
      throw new InputError(`The fleet ${quote(name)} cannot be replayed into itself. Choose another name.`);
    const source = await this.catalog.get(name);
    const job = await this.replays.start(source, selectionOf(source, query), { into, speed, replace });
    return jobReply(job, reply);
  }
}

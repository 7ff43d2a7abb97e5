import { Controller, Get, Inject, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Operation, SocketOperation } from '../http/operation';
import { duration, FleetName, label, time, Values, type ValuesOf } from '../http/parameters';
import { Sockets } from '../sockets/sockets';
import { takeNoFrames } from '../sockets/take-no-frames';
import { OverviewFeeds } from './feeds';
import { Overview, type OverviewOrder, Overviews } from './overviews';

const RANGE = {
  from: time('The start of the first bucket. By default the round time before the first event'),
  to: time('The end, which is not included. By default a microsecond after the last event'),
  last: duration("In the place of from and to: this much time, up to the fleet's last event"),
  label,
};
type Range = ValuesOf<typeof RANGE>;
const path = ['fleet'];

function orderOf(name: string, { from, to, last, label: labels }: Range): OverviewOrder {
  return { name, labels, fromUs: from, toUs: to, lengthUs: last };
}

@Controller('api/fleets/:fleet/overview')
export class OverviewController {
  constructor(
    @Inject(Overviews) private readonly overviews: Overviews,
    @Inject(OverviewFeeds) private readonly feeds: OverviewFeeds,
    @Inject(Sockets) private readonly sockets: Sockets,
  ) {}

  @Get()
  @Operation({
    summary: "A fleet's size, state, statuses and activity over a range",
    path,
    query: RANGE,
    answer: Overview,
  })
  overview(@FleetName() name: string, @Values(RANGE) range: Range): Promise<Overview> {
    return this.overviews.of(orderOf(name, range));
  }

  @Get('feed')
  @SocketOperation({ summary: 'The overview as it changes', path, query: RANGE })
  async feed(
    @FleetName() name: string,
    @Values(RANGE) range: Range,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const order = orderOf(name, range);
    const first = await this.feeds.frame(order);
    this.sockets.accept(reply, (line) => {
      takeNoFrames(line);
      this.feeds.watch(order, line, first);
    });
  }
}

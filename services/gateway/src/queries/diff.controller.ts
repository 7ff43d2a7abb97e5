import { InputError } from '@fleet-twin/events';
import { Diff } from '@fleet-twin/history';
import { AnalyticsService } from '@fleet-twin/service-kit';
import { Controller, Get, Inject } from '@nestjs/common';
import { Catalog } from '../fleets/catalog';
import { Operation } from '../http/operation';
import { count, FleetName, optional, time, Values, type ValuesOf, withDefault } from '../http/parameters';
import { Cautioned, cautionsFor } from './cautions';
import { labelInRange } from './event-selection';
import { orderedRange } from './range';

const DIFF = {
  from: time('The time of the first state. It is required'),
  to: time('The time of the second. By default, after every stored event'),
  label: labelInRange,
  after: optional('The `next` of the page before', String),
  limit: withDefault(count('The length of a page', 10_000), 100),
};

@Controller('api/fleets/:fleet/diff')
export class DiffController {
  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(AnalyticsService) private readonly analytics: AnalyticsService,
  ) {}

  @Get()
  @Operation({
    summary: 'What changed between two times',
    path: ['fleet'],
    query: DIFF,
    answer: Diff.extend(Cautioned.shape),
  })
  async diff(
    @FleetName() name: string,
    @Values(DIFF) { from, to, label: labels, after, limit }: ValuesOf<typeof DIFF>,
  ): Promise<Diff & Cautioned> {
    if (from === undefined)
      throw new InputError('from: is missing. Give the time to compare with, such as 2031-03-04T00:25:00Z.');
    const fleet = await this.catalog.get(name);
    const query = { fleetId: fleet.id, labels, ...orderedRange(from, to), fromUs: from, after, limit };
    return {
      ...(await this.analytics.diff(query)),
      ...(await cautionsFor(this.analytics, fleet, query, from)),
    };
  }
}

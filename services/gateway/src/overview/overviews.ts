import { InputError, parseTime } from '@fleet-twin/events';
import { type OverviewQuery, RangeOverview } from '@fleet-twin/history';
import { AnalyticsService } from '@fleet-twin/service-kit';
import { Inject, Injectable } from '@nestjs/common';
import { z } from 'zod';
import { Catalog } from '../fleets/catalog';
import { FleetSummary, summaryOf } from '../fleets/summary';
import { Cautioned, cautionsFor } from '../queries/cautions';
import { orderedRange } from '../queries/range';

export const Overview = z.object({ fleet: FleetSummary, ...RangeOverview.shape, ...Cautioned.shape });
export type Overview = z.infer<typeof Overview>;

/** It goes by the fleet's name, and so outlives a replacement. */
export interface OverviewOrder extends Omit<OverviewQuery, 'fleetId'> {
  readonly name: string;
}

@Injectable()
export class Overviews {
  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(AnalyticsService) private readonly analytics: AnalyticsService,
  ) {}

  async of({ name, labels, fromUs, toUs, lengthUs }: OverviewOrder): Promise<Overview> {
    if (lengthUs !== undefined && (fromUs ?? toUs) !== undefined)
      throw new InputError("last: ends at the fleet's last event, so it cannot go with from or to.");
    const fleet = await this.catalog.get(name);
    const query = { fleetId: fleet.id, labels, lengthUs, ...orderedRange(fromUs, toUs) };
    const { size, ...range } = await this.analytics.overview(query);
    const cautions = await cautionsFor(
      this.analytics,
      fleet,
      query,
      range.from ? parseTime(range.from) : undefined,
    );
    return { fleet: summaryOf(fleet, size), ...range, ...cautions };
  }
}

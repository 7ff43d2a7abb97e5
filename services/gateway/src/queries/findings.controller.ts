import { AnalyticsService } from '@fleet-twin/service-kit';
import { Finding } from '@fleet-twin/simulation';
import { Controller, Get, Inject } from '@nestjs/common';
import { z } from 'zod';
import { Catalog } from '../fleets/catalog';
import { Operation } from '../http/operation';
import { FleetName } from '../http/parameters';
import { LiveFindings } from '../live/live-findings';

const FindingList = z.object({
  findings: z
    .array(Finding)
    .nullable()
    .describe('Worst first. Null if no run has audited the fleet, or one in virtual time has not ended'),
});
export type FindingList = z.infer<typeof FindingList>;

@Controller('api/fleets/:fleet/findings')
export class FindingsController {
  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(AnalyticsService) private readonly analytics: AnalyticsService,
    @Inject(LiveFindings) private readonly live: LiveFindings,
  ) {}

  @Get()
  @Operation({
    summary: "The firmware's mistakes in the run that made the fleet",
    path: ['fleet'],
    answer: FindingList,
  })
  async list(@FleetName() name: string): Promise<FindingList> {
    const { id, source, state } = await this.catalog.get(name);
    const running = source === 'live' && state === 'live' ? await this.live.now(id) : undefined;
    return { findings: running ?? (await this.analytics.findings(id)) };
  }
}

import { repeat, type Repeating } from '@fleet-twin/resilience';
import { AnalyticsService, SimulatorService } from '@fleet-twin/service-kit';
import { type Finding, mergeReports } from '@fleet-twin/simulation';
import { Inject, Injectable } from '@nestjs/common';

const SAVE_EVERY_MS = 30_000;

/** The findings of runs that have not ended. */
@Injectable()
export class LiveFindings {
  constructor(
    @Inject(SimulatorService) private readonly simulator: SimulatorService,
    @Inject(AnalyticsService) private readonly analytics: AnalyticsService,
  ) {}

  /** Undefined if the fleet is not running. */
  async now(fleetId: number): Promise<Finding[] | undefined> {
    const reports = await this.simulator.steer(fleetId, { kind: 'report' });
    return reports.length > 0 ? mergeReports(reports).findings : undefined;
  }

  /** Stores them as they change, since a run that is killed gives no report. */
  keepSaved(fleetId: number): Repeating {
    let saved: string | undefined;
    return repeat(SAVE_EVERY_MS, async (stopping) => {
      const findings = await this.now(fleetId);
      const text = JSON.stringify(findings);
      if (!findings || text === saved || stopping.aborted) return;
      await this.analytics.saveFindings(fleetId, findings);
      saved = text;
    });
  }
}

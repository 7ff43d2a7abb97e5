import { EventLog } from '@fleet-twin/event-log';
import type { FleetRecord } from '@fleet-twin/history';
import { messageOf, repeat, type Repeating, Unavailable } from '@fleet-twin/resilience';
import { AnalyticsService, ConfigService, occasionalLog } from '@fleet-twin/service-kit';
import { Inject, Injectable } from '@nestjs/common';
import { Catalog, inState } from './catalog';
import { Turns } from './turns';

const SWEEP_MS = 3000;
const UNFINISHED: readonly FleetRecord['state'][] = ['simulating', 'live', 'staged', 'dropping'];

/** Finishes what a killed process left: a run, a replacement or a deletion. */
@Injectable()
export class Recovery {
  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(Turns) private readonly turns: Turns,
    @Inject(AnalyticsService) private readonly analytics: AnalyticsService,
    @Inject(ConfigService) private readonly configs: ConfigService,
    @Inject(EventLog) private readonly log: EventLog,
  ) {}

  /** For the one process of a deployment, as it starts. It also stores the events that are still on their way. */
  async finishAll(): Promise<void> {
    for (const fleet of await this.unfinished()) await this.finish(fleet);
    await this.configs.announce();
    await this.log.settled();
  }

  /** For one gateway among others. A fleet is abandoned if no one has had its turn in two sweeps running. */
  watch(): Repeating {
    const log = occasionalLog('Gateway');
    let suspects = new Set<number>();
    const sweep = async () => {
      const before = suspects;
      suspects = new Set();
      for (const { id, name } of await this.unfinished()) {
        if (await this.turns.isTaken(name)) continue;
        suspects.add(id);
        if (!before.has(id)) continue;
        await this.turns.take(name, async () => {
          const fleet = (await this.unfinished()).find((each) => each.id === id);
          if (fleet) await this.finish(fleet);
        });
      }
    };
    // An outage shows in the readiness.
    return repeat(
      SWEEP_MS,
      sweep,
      (error) => error instanceof Unavailable || log(`Cannot look for abandoned runs. ${messageOf(error)}`),
    );
  }

  private async unfinished(): Promise<FleetRecord[]> {
    return (await this.analytics.fleets()).filter(({ state }) => UNFINISHED.includes(state));
  }

  private finish(fleet: FleetRecord): Promise<void> {
    const hasName = fleet.state === 'simulating' || fleet.state === 'live';
    return hasName ? this.catalog.save(inState(fleet, 'stopped')) : this.catalog.drop(fleet);
  }
}

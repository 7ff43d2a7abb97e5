import { EventLog } from '@fleet-twin/event-log';
import type { FleetRecord } from '@fleet-twin/history';
import { accountOf, AnalyticsService, ConfigService } from '@fleet-twin/service-kit';
import { Inject, Injectable } from '@nestjs/common';
import { Catalog } from '../fleets/catalog';
import { Turns } from '../fleets/turns';

/** Fleets in their part as accounts of the config service. */
@Injectable()
export class Accounts {
  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(Turns) private readonly turns: Turns,
    @Inject(EventLog) private readonly log: EventLog,
    @Inject(ConfigService) private readonly configs: ConfigService,
    @Inject(AnalyticsService) private readonly analytics: AnalyticsService,
  ) {}

  /** Makes the fleet if need be, so that configs can be there before its devices are. */
  async open(name: string): Promise<{ fleet: FleetRecord; isNew: boolean }> {
    const existing = async () => {
      const fleet = await this.catalog.find(name);
      return fleet && { fleet, isNew: false };
    };
    const made = async () => ({ fleet: await this.catalog.create(name, 'config', 'ready'), isNew: true });
    return (await existing()) ?? this.turns.take(name, async () => (await existing()) ?? made());
  }

  /** A run in virtual time reads its scenario's configs. Any other fleet reads those of its account. */
  ledgerReadBy({ id, name, source }: FleetRecord): number {
    return source === 'simulation' ? id : accountOf(name).id;
  }

  /** Resolves once the history has every change so far. */
  async settled(): Promise<void> {
    await this.configs.announce();
    await this.log.settled();
  }

  async hasDevice({ id, state }: FleetRecord, device: string): Promise<boolean> {
    const isSeen = async () => (await this.analytics.firstSeenUs(id, device)) !== undefined;
    if (await isSeen()) return true;
    if (state !== 'live') return false;
    // It may have booted a moment ago.
    await this.log.settled();
    return isSeen();
  }
}

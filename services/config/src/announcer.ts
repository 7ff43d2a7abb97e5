import { EventLog } from '@fleet-twin/event-log';
import { type ConfigChange, type LedgerChanges, packChanges } from '@fleet-twin/events';
import { Rounds } from '@fleet-twin/resilience';
import { ConfigStore, type RecordWrite } from '@fleet-twin/state-store';
import { type BeforeApplicationShutdown, Inject, Injectable } from '@nestjs/common';
import { randomUUID } from 'node:crypto';

const OUTBOX = { accountId: 0, shelf: 'outbox' };
const CHANGES_AT_ONCE = 1000;
const RETRY_MS = 2000;

/**
 * Puts changes on the log. Each is committed together with its value, and removed once the log has it, so a
 * crash can repeat an event but not lose one.
 */
@Injectable()
export class Announcer implements BeforeApplicationShutdown {
  private readonly rounds = new Rounds(() =>
    this.empty().catch((error: unknown) => {
      clearTimeout(this.retry);
      this.retry = setTimeout(() => void this.announce(), RETRY_MS).unref();
      throw error;
    }),
  );
  private retry: NodeJS.Timeout | undefined;

  constructor(
    @Inject(ConfigStore) private readonly store: ConfigStore,
    @Inject(EventLog) private readonly log: EventLog,
  ) {}

  /** To commit with the change itself. */
  note(ledgerId: number, change: ConfigChange): RecordWrite {
    const record: LedgerChanges = { ledgerId, changes: [change] };
    return { ...OUTBOX, key: `${change.atUs} ${randomUUID()}`, value: JSON.stringify(record) };
  }

  /** A failure need not be handled: another round follows, with the same changes. */
  announce(): Promise<void> {
    return this.rounds.join();
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.rounds.idle();
    clearTimeout(this.retry);
  }

  private async empty(): Promise<void> {
    for (;;) {
      const records = await this.store.scan(OUTBOX, { limit: CHANGES_AT_ONCE });
      if (records.length === 0) return;
      await this.log.append(
        records.flatMap(({ value }) => packChanges(JSON.parse(value) as LedgerChanges, this.log.partitions)),
      );
      await this.store.commit(records.map(({ key }) => ({ ...OUTBOX, key, value: undefined })));
    }
  }
}

import { type BatchHeader, MILLISECOND_US } from '@fleet-twin/events';
import { ClickHouse, saveTwinCommits, type TwinCommit } from '@fleet-twin/history';
import { Rounds } from '@fleet-twin/resilience';
import { DroppedFleets } from '@fleet-twin/service-kit';
import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';

const SAVE_EVERY_MS = 5000;
const HELD_MAX = 100_000;

/**
 * Tells the history when events became visible in their twins. These are measurements, not events: a crash or
 * a failing history loses some seconds of them, and never holds up the twins.
 */
@Injectable()
export class CommitTimes implements OnApplicationShutdown {
  private readonly held = new Map<string, TwinCommit>();
  private timer: NodeJS.Timeout | undefined;
  private readonly saves = new Rounds(() => this.saveHeld());

  constructor(
    @Inject(DroppedFleets) private readonly dropped: DroppedFleets,
    @Inject(ClickHouse) private readonly clickhouse: ClickHouse,
  ) {}

  note(batches: readonly BatchHeader[]): void {
    if (this.held.size >= HELD_MAX) return;
    const visibleAtUs = Date.now() * MILLISECOND_US;
    for (const { fleetId, sentAtUs } of batches)
      this.held.set(`${fleetId} ${sentAtUs}`, { fleetId, sentAtUs, visibleAtUs });
    this.timer ??= setTimeout(() => void this.save(), SAVE_EVERY_MS);
  }

  save(): Promise<void> {
    return this.saves.join();
  }

  onApplicationShutdown(): Promise<void> {
    return this.save();
  }

  private saveHeld(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    const commits = [...this.held.values()].filter(({ fleetId }) => !this.dropped.has(fleetId));
    this.held.clear();
    return saveTwinCommits(this.clickhouse, commits).catch(() => undefined);
  }
}

import { EventLog, OutOfStep, type Restoration } from '@fleet-twin/event-log';
import { partitionOf } from '@fleet-twin/events';
import { ClickHouse, readFleets } from '@fleet-twin/history';
import { Restores } from '@fleet-twin/service-kit';
import { type PartitionCommit, type StoredTwin, TwinStore } from '@fleet-twin/state-store';
import { encodeTwin } from '@fleet-twin/twin';
import { Controller, Inject, Logger } from '@nestjs/common';
import { randomInt } from 'node:crypto';
import { foldHistory } from './refold';

/** Brings back the twins of partitions that the store has lost, however long ago the log forgot their events. */
@Controller()
export class RestorationController {
  constructor(
    @Inject(TwinStore) private readonly store: TwinStore,
    @Inject(ClickHouse) private readonly clickhouse: ClickHouse,
    @Inject(EventLog) private readonly log: EventLog,
  ) {}

  /** Meanwhile the positions hold a mark of its own, so that a second wipe or a rival stops it. */
  @Restores('twin')
  async restore({ spans, signal }: Restoration): Promise<void> {
    const partitions = { among: spans.map(({ partition }) => partition), of: this.log.partitions };
    const fleets = (await readFleets(this.clickhouse)).filter(({ state }) => state !== 'dropping');
    const mark = -randomInt(1, 2 ** 47);
    await this.commit(
      spans.map(({ partition, from }) => ({ partition, expected: from, next: mark, twins: [] })),
    );
    let restored = 0;
    for (const { id: fleetId } of fleets) {
      for await (const folded of foldHistory(this.clickhouse, { fleetId, partitions })) {
        signal.throwIfAborted();
        const byPartition = new Map(partitions.among.map((partition) => [partition, [] as StoredTwin[]]));
        for (const { device, twin } of folded)
          byPartition
            .get(partitionOf(device, partitions.of))!
            .push({ fleetId, device, value: encodeTwin(twin) });
        await this.commit(
          Array.from(byPartition, ([partition, twins]) => ({ partition, expected: mark, next: mark, twins })),
        );
        restored += folded.length;
      }
    }
    await this.commit(spans.map(({ partition, to }) => ({ partition, expected: mark, next: to, twins: [] })));
    if (restored > 0)
      Logger.log(`Restored ${restored} twins of ${spans.length} partitions from the history.`, 'Twin');
  }

  private async commit(commits: readonly PartitionCommit[]): Promise<void> {
    if ((await Promise.all(commits.map((commit) => this.store.commit(commit)))).includes(false))
      throw new OutOfStep();
  }
}

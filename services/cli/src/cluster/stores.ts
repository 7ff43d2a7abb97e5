import { loadKafka } from '@fleet-twin/event-log';
import { configArchive, loadHttpClickHouse } from '@fleet-twin/history';
import type { PeerEntry } from '@fleet-twin/service-kit';
import { loadRedis } from '@fleet-twin/state-store';
import { Logger } from '@nestjs/common';
import type { ClusterSettings } from './settings';

export type Stores = Awaited<ReturnType<typeof openStores>>;

/** The adapters of a cluster. None of them waits for its server. */
export async function openStores(settings: ClusterSettings) {
  const [{ KafkaEventLog }, { HttpClickHouse }, adapters] = await Promise.all([
    loadKafka(),
    loadHttpClickHouse(),
    loadRedis(),
  ]);
  const redis = new adapters.RedisConnection(settings.redis);
  const clickhouse = new HttpClickHouse(settings.clickhouse);
  const twins = new adapters.RedisTwinStore(redis);
  const leases = new adapters.RedisLeases(redis);
  const configs = new adapters.RedisConfigStore(redis, configArchive(clickhouse), (records) =>
    Logger.log(`Restored ${records} config records from the history.`, 'Config'),
  );
  const partitions = Array.from({ length: settings.kafka.partitions }, (_, partition) => partition);
  const log = new KafkaEventLog(settings.kafka, {
    positions: { twin: () => twins.positions(partitions) },
    report: (level, message) => Logger[level](message, 'Kafka'),
  });
  const close = async () => {
    await Promise.all([log.close(), leases.close(), configs.close()]);
    await clickhouse.close();
    redis.close();
  };
  return {
    log,
    redis,
    clickhouse,
    twins,
    configs,
    leases,
    roster: new adapters.RedisRoster<PeerEntry>(redis),
    close,
  };
}

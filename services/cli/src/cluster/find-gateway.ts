import { Unavailable } from '@fleet-twin/resilience';
import type { PeerEntry } from '@fleet-twin/service-kit';
import { loadRedis } from '@fleet-twin/state-store';
import { isAlive } from '../connection/remote';
import type { ClusterSettings } from './settings';

/**
 * The URL of a gateway of the cluster. Undefined only if none of its processes is running, since a command that
 * ran the services itself would take partitions from them.
 */
export async function findGateway(settings: ClusterSettings): Promise<string | undefined> {
  const { RedisConnection, RedisRoster } = await loadRedis();
  const redis = new RedisConnection(settings.redis);
  const entries = await new RedisRoster<PeerEntry>(redis).read().finally(() => redis.close());
  for (const entry of entries)
    if (entry.services.includes('gateway') && (await isAlive(entry))) return entry.url;
  if (entries.length === 0) return undefined;
  throw new Unavailable(
    'The cluster is running, but no gateway of it answers from here. Start one, or give its address as --url.',
  );
}

import type { PeerEntry } from '@fleet-twin/service-kit';
import { loadRedis } from '@fleet-twin/state-store';
import { isAlive } from '../connection/remote';
import type { ClusterSettings } from './settings';

/** The URL of a gateway that has signed in to the cluster, and answers. */
export async function findGateway(settings: ClusterSettings): Promise<string | undefined> {
  const { RedisConnection, RedisRoster } = await loadRedis();
  const redis = new RedisConnection(settings.redis);
  const entries = await new RedisRoster<PeerEntry>(redis).read().finally(() => redis.close());
  for (const entry of entries)
    if (entry.services.includes('gateway') && (await isAlive(entry))) return entry.url;
  return undefined;
}

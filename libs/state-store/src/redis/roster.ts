import { EVEN_IF_FULL, type RedisConnection, type Script } from './connection';

// roster        a hash from a process's id to its entry
// roster-seen   when each last signed in

const KEYS = ['roster', 'roster-seen'];
const ABSENCE_S = 10;

// ARGV: an id and its entry, or nothing to only read.
const CALL = `${EVEN_IF_FULL}
  local now = redis.call('TIME')[1]
  if ARGV[1] then
    redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
    redis.call('ZADD', KEYS[2], now, ARGV[1])
  end
  for _, id in ipairs(redis.call('ZRANGEBYSCORE', KEYS[2], '-inf', now - ${ABSENCE_S})) do
    redis.call('HDEL', KEYS[1], id)
    redis.call('ZREM', KEYS[2], id)
  end
  return redis.call('HVALS', KEYS[1])`;

/** The processes that have signed in lately. It is a hint: one may have died since, and a wipe empties it. */
export class RedisRoster<Entry extends { readonly instance: string }> {
  private readonly call: Script<Buffer[]>;

  constructor(private readonly redis: RedisConnection) {
    this.call = redis.script(CALL);
  }

  /** Signs in too, if it is given an entry. */
  async read(own?: Entry): Promise<Entry[]> {
    const entries = await this.call(KEYS, own ? [own.instance, JSON.stringify(own)] : []);
    return entries.map((entry) => JSON.parse(String(entry)) as Entry);
  }

  async signOut({ instance }: Entry): Promise<void> {
    await this.redis.use((client) => client.hdel(this.redis.key(KEYS[0]!), instance));
  }
}

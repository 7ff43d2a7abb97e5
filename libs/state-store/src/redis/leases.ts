import { repeat, type Repeating } from '@fleet-twin/resilience';
import { randomUUID } from 'node:crypto';
import { type Lease, Leases } from '../leases';
import type { RedisConnection, Script } from './connection';

// lease:NAME        "TOKEN NOTE", which runs out unless it is renewed
// lease-next:NAME   the process that is next in line
// leases-since      since when leases have been renewed without a break

const SINCE = 'leases-since';
const RENEW_MS = 500;
const LIFE_MS = 10_000;
const BREAK_MS = 4000;
/** After Redis has been wiped or down, holders get this long to renew before anyone else is granted a lease. */
const GRACE_MS = 1500;
const IN_LINE_MS = 300;

const NOW = `
  local time = redis.call('TIME')
  local now = time[1] * 1000 + math.floor(time[2] / 1000)`;

// KEYS: since, the lease, its line. ARGV: the lease's value, the process.
const TAKE = `${NOW}
  local since = redis.call('GET', KEYS[1])
  if (redis.call('GET', KEYS[3]) or ARGV[2]) ~= ARGV[2] then return 0 end
  if since and now - since >= ${GRACE_MS} and redis.call('SET', KEYS[2], ARGV[1], 'NX', 'PX', ${LIFE_MS}) then
    redis.call('DEL', KEYS[3])
    return 1
  end
  redis.call('SET', KEYS[3], ARGV[2], 'PX', ${IN_LINE_MS})
  return 0`;

// KEYS: since, then the leases. ARGV: their values. It returns those that another holds.
const RENEW = `${NOW}
  redis.call('SET', KEYS[1], redis.call('GET', KEYS[1]) or string.format('%.0f', now), 'PX', ${BREAK_MS})
  local lost = {}
  for at, value in ipairs(ARGV) do
    if (redis.call('GET', KEYS[at + 1]) or value) == value then
      redis.call('SET', KEYS[at + 1], value, 'PX', ${LIFE_MS})
    else
      table.insert(lost, value)
    end
  end
  return lost`;

const RELEASE = `return redis.call('GET', KEYS[1]) == ARGV[1] and redis.call('DEL', KEYS[1])`;

export class RedisLeases extends Leases {
  private readonly process = randomUUID();
  /** By value. */
  private readonly held = new Map<string, { readonly key: string; readonly losing: AbortController }>();
  private readonly takeScript: Script<number>;
  private readonly releaseScript: Script<unknown>;
  private readonly renewing: Repeating;

  constructor(private readonly redis: RedisConnection) {
    super();
    this.takeScript = redis.script(TAKE);
    this.releaseScript = redis.script(RELEASE);
    const renew = redis.script<Buffer[]>(RENEW);
    this.renewing = repeat(RENEW_MS, async () => {
      const keys = Array.from(this.held.values(), ({ key }) => key);
      for (const value of await renew([SINCE, ...keys], [...this.held.keys()])) {
        this.held.get(String(value))?.losing.abort();
        this.held.delete(String(value));
      }
    });
  }

  async tryTake(name: string, note = ''): Promise<Lease | undefined> {
    const [key, value] = [`lease:${name}`, `${randomUUID()} ${note}`];
    if (!(await this.takeScript([SINCE, key, `lease-next:${name}`], [value, this.process]))) return undefined;
    const losing = new AbortController();
    this.held.set(value, { key, losing });
    const release = async () => {
      this.held.delete(value);
      await this.releaseScript([key], [value]).catch(() => undefined);
    };
    return { lost: losing.signal, release };
  }

  async noteOn(name: string): Promise<string | undefined> {
    const value = await this.redis.use((client) => client.get(this.redis.key(`lease:${name}`)));
    return value?.slice(value.indexOf(' ') + 1);
  }

  close(): Promise<void> {
    return this.renewing.stop();
  }
}

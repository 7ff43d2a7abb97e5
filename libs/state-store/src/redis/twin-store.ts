import { asBuffer } from '@fleet-twin/events';
import { Unavailable } from '@fleet-twin/resilience';
import { setTimeout } from 'node:timers/promises';
import { type PartitionCommit, type StoredTwin, TwinStore } from '../twin-store';
import type { Argument, RedisConnection, Script } from './connection';

// twins:FLEET   a hash from device id to twin
// positions     a hash from partition to offset

const POSITIONS = 'positions';
const PAGE_LENGTH = 10_000;

// KEYS: the positions, then the hash of each fleet. ARGV: partition, expected and next, then for each fleet a
// count and that many pairs. Redis undoes nothing if a script fails, so the position is set last.
const COMMIT = `
  if (redis.call('HGET', KEYS[1], ARGV[1]) or '') ~= ARGV[2] then return 0 end
  local at = 4
  for fleet = 2, #KEYS do
    local last = at + 2 * ARGV[at]
    for first = at + 1, last, 2000 do
      redis.call('HSET', KEYS[fleet], unpack(ARGV, first, math.min(first + 1999, last)))
    end
    at = last + 1
  end
  redis.call('HSET', KEYS[1], ARGV[1], ARGV[3])
  return 1`;

/** Less than the silence after which a process's turn is ended. */
const IN_TURN_S = 6;
const NEWS_MS = 5;

// KEYS: a fleet's hash. ARGV: a deadline, a command, and its arguments.
const UNLESS_LATE = `
  if redis.call('TIME')[1] + 0 > ARGV[1] + 0 then return 0 end
  for first = 3, #ARGV, 2000 do redis.call(ARGV[2], KEYS[1], unpack(ARGV, first, math.min(first + 1999, #ARGV))) end
  return 1`;

const hashOf = (fleetId: number) => `twins:${fleetId}`;

/** Devices and their twins in turn. */
function pairsByFleet(twins: readonly StoredTwin[]): Map<number, Argument[]> {
  const fleets = new Map<number, Argument[]>();
  for (const { fleetId, device, value } of twins) {
    if (!fleets.has(fleetId)) fleets.set(fleetId, []);
    fleets.get(fleetId)!.push(device, asBuffer(value));
  }
  return fleets;
}

export class RedisTwinStore extends TwinStore {
  private readonly commitScript: Script<number>;
  private readonly unlessLate: Script<number>;

  constructor(private readonly redis: RedisConnection) {
    super();
    this.commitScript = redis.script(COMMIT);
    this.unlessLate = redis.script(UNLESS_LATE);
  }

  async read(fleetId: number, devices: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    if (devices.length === 0) return [];
    const values = (await this.call('HMGET', hashOf(fleetId), devices)) as (Buffer | null)[];
    return values.map((value) => value ?? undefined);
  }

  async positions(partitions: readonly number[]): Promise<(number | undefined)[]> {
    const values = (await this.call('HMGET', POSITIONS, partitions)) as (Buffer | null)[];
    return values.map((value) => (value ? Number(value.toString()) : undefined));
  }

  async commit({ partition, expected, next, twins }: PartitionCommit): Promise<boolean> {
    const fleets = pairsByFleet(twins);
    const args = [
      partition,
      expected ?? '',
      next,
      ...[...fleets.values()].flatMap((pairs) => [pairs.length / 2, ...pairs]),
    ];
    return (await this.commitScript([POSITIONS, ...[...fleets.keys()].map(hashOf)], args)) === 1;
  }

  async write(twins: readonly StoredTwin[], turn?: AbortSignal): Promise<void> {
    for (const [fleetId, pairs] of pairsByFleet(twins)) await this.change('HSET', fleetId, pairs, turn);
  }

  /** A device may be listed twice if Redis shrinks the hash meanwhile. */
  async *devices(fleetId: number): AsyncIterable<string[]> {
    let cursor = '0';
    do {
      const [next, pairs] = (await this.call('HSCAN', hashOf(fleetId), [cursor, 'COUNT', PAGE_LENGTH])) as [
        Buffer,
        Buffer[],
      ];
      cursor = next.toString();
      if (pairs.length > 0) yield pairs.filter((_, index) => index % 2 === 0).map(String);
    } while (cursor !== '0');
  }

  async remove(fleetId: number, devices: readonly string[], turn?: AbortSignal): Promise<void> {
    if (devices.length > 0) await this.change('HDEL', fleetId, devices, turn);
  }

  /** The connection is not its own. */
  close(): Promise<void> {
    return Promise.resolve();
  }

  /** A freeze before the clock is read shows in the signal, and one after it in the deadline. */
  private async change(
    command: string,
    fleetId: number,
    args: readonly Argument[],
    turn: AbortSignal | undefined,
  ): Promise<void> {
    if (!turn) return void (await this.call(command, hashOf(fleetId), args));
    const [nowS] = await this.redis.use((client) => client.time());
    await setTimeout(NEWS_MS);
    turn.throwIfAborted();
    if (await this.unlessLate([hashOf(fleetId)], [Number(nowS) + IN_TURN_S, command, ...args])) return;
    throw new Unavailable(
      'The twin service was held up for too long to go on safely. Run the rebuild again.',
    );
  }

  private call(command: string, key: string, args: readonly Argument[]): Promise<unknown> {
    return this.redis.use((client) => client.callBuffer(command, [this.redis.key(key), ...args]));
  }
}

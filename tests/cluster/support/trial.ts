import { Chdb, readFleets, sql } from '@fleet-twin/history';
import { LmdbTwinStore } from '@fleet-twin/state-store';
import { decodeTwin, viewOf } from '@fleet-twin/twin';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { EVENT_SELECTION } from '../../../libs/history/src/event-rows';
import { until, Workspace } from '../../support/product';

// A run of over a million events through a fault, against the same run in one process without one.

const DEVICES = 3000;
const SCENARIO = JSON.stringify({
  seed: 11,
  duration: '2h',
  groups: [
    { name: 'meters', devices: DEVICES - 500, firmware: 'config-poller', with: { every: '170s' } },
    { name: 'pumps', devices: 500, firmware: 'http-telemetry', network: 'nb-iot' },
  ],
  faults: [
    { kind: 'network-outage', at: '30m', for: '10m', share: '40%' },
    { kind: 'power-cut', at: '80m', for: '5m', share: '20%' },
  ],
});
const EVENTS_MIN = 1_000_000;
const RESIDENT_MIB_MAX = 900;

async function answersOf(server, fleet) {
  const { devices, events, first, last, state } = await server.get(`fleets/${fleet}`);
  const trends = ['reason', 'status', 'closure'].map((by) =>
    server.get(`fleets/${fleet}/trends`, { by, every: '1m' }),
  );
  return {
    summary: { devices, events, first, last, state },
    state: await server.get(`fleets/${fleet}/state`),
    trends: await Promise.all(trends),
  };
}

/** Read from the stores themselves, since the API would fold a missing twin from the history. */
async function storedIn(clickhouse, fleet, twinsOf) {
  const { id } = (await readFleets(clickhouse)).find(({ name }) => name === fleet);
  const [events] = await clickhouse.rows(sql`
    SELECT count() AS count, toString(sum(cityHash64(${EVENT_SELECTION}))) AS checksum FROM events FINAL WHERE fleet_id = ${id}`);
  const digestOf = (device, stored) =>
    createHash('sha256')
      .update(JSON.stringify(viewOf(device, decodeTwin(stored))))
      .digest('hex');
  const twins = (await twinsOf(id)).map(([device, stored]) => [device, digestOf(device, stored)]);
  return { events, twins: Object.fromEntries(twins) };
}

export async function faultFreeOutcome() {
  const workspace = new Workspace();
  const server = await workspace.serve();
  const { digest } = await server.post('fleets/f/simulation', SCENARIO);
  const answers = await answersOf(server, 'f');
  await server.stop('SIGTERM');
  const clickhouse = await Chdb.open(join(workspace.dataDir, 'history'));
  const store = new LmdbTwinStore(join(workspace.dataDir, 'twins'));
  const stored = await storedIn(clickhouse, 'f', async (id) => {
    const devices = [];
    for await (const some of store.devices(id)) devices.push(...some);
    return (await store.read(id, devices)).map((twin, index) => [devices[index], twin]);
  });
  await Promise.all([clickhouse.close(), store.close()]);
  expect(stored.events.count).toBeGreaterThan(EVENTS_MIN);
  expect(Object.keys(stored.twins)).toHaveLength(DEVICES);
  return { digest, ...answers, ...stored };
}

export class Trial {
  static count = 0;
  fleet = `trial-${++Trial.count}`;

  constructor(cluster) {
    this.cluster = cluster;
  }

  /** Resolves once events are flowing. */
  async start() {
    const { job } = await this.cluster.gateway.post(`fleets/${this.fleet}/simulation`, SCENARIO, {
      prefer: 'respond-async',
    });
    this.job = () => this.cluster.gateway.get(`jobs/${job}`, { wait: '100ms' });
    await until(async () => (await this.job()).progress.events > 0);
    return this;
  }

  /** Resolves while a twin service is between two commits of one delivery, with the first partition of those. */
  async twinIsMidBatch() {
    const { redis, gateway } = this.cluster;
    const positions = () => redis.hgetall(this.cluster.key('positions'));
    await until(async () => (await this.job()).progress.events > EVENTS_MIN / 4);
    const before = await positions();
    // A query that waits for the stores makes them take what they have gathered.
    void gateway.send('GET', `/api/fleets/${this.fleet}/config-changes`).catch(() => undefined);
    for (;;) {
      const moved = Object.entries(await positions()).find(
        ([partition, offset]) => offset !== before[partition],
      );
      if (moved) return Number(moved[0]);
      await setTimeout(2);
    }
  }

  /** Throws unless every process is within its memory. */
  checkMemory() {
    for (const member of this.cluster.running)
      expect([member.services, member.residentMib < RESIDENT_MIB_MAX]).toEqual([member.services, true]);
  }

  /** The run has to be still under way, or the fault would have tested nothing. */
  async checkUnderWay() {
    expect((await this.job()).state).toBe('running');
  }

  async outcome() {
    const { cluster, fleet } = this;
    let job;
    while ((job = await this.job()).state === 'running');
    expect(job).toMatchObject({ state: 'done', result: { outcome: 'complete' } });
    await cluster.ready();
    const stored = await storedIn(cluster.clickhouse, fleet, async (id) =>
      Object.entries(await cluster.redis.hgetallBuffer(cluster.key(`twins:${id}`))),
    );
    return { digest: job.result.digest, ...(await answersOf(cluster.gateway, fleet)), ...stored };
  }

  async end() {
    await this.cluster.gateway.send('DELETE', `/api/fleets/${this.fleet}`);
  }
}

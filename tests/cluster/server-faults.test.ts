import { setTimeout } from 'node:timers/promises';
import { settingsOf, SERVER_SETTINGS, startServers, stopServers } from '../../tools/cluster/servers';
import { jsonLines, PUMP_EVENTS, until, Workspace } from '../support/product';
import { Cluster } from './support/cluster';
import { faultFreeOutcome, Trial } from './support/trial';

// These kill servers, and so have their own, whichever the other tests are given.

jest.setTimeout(240_000);

let servers, cluster, expected, trial;

beforeAll(async () => {
  const start = async () => {
    servers = await startServers(new Workspace().directory, SERVER_SETTINGS);
    cluster = new Cluster(settingsOf(servers));
    await cluster.startAll();
  };
  [expected] = await Promise.all([faultFreeOutcome(), start()]);
  await cluster.gateway.send('PUT', '/api/fleets/other/configs/greeting', 'hello');
});

describe('a run of a million events', () => {
  beforeEach(async () => (trial = await new Trial(cluster).start()));
  afterEach(() => trial.end());
  afterAll(async () => {
    await cluster?.dispose();
    await stopServers(servers ?? new Map(), 'SIGKILL');
  });

  const WRITE = ['POST', '/api/fleets/other/events', jsonLines(PUMP_EVENTS)];
  const READ_CONFIG = ['GET', '/api/fleets/other/configs/greeting'];

  /** The process stays alive and bounded, says that it is not ready, and answers with the cause. */
  async function checkOutage(server, ...requests) {
    const { gateway } = cluster;
    await trial.checkUnderWay();
    for (const { status, body } of await Promise.all(requests.map((request) => gateway.send(...request))))
      expect([status, body.error]).toEqual([
        503,
        { code: 'unavailable', message: expect.stringContaining(`${server} at 127.0.0.1:`) },
      ]);
    const [twin] = cluster.of('twin');
    for (const member of [twin, gateway]) {
      // On a busy machine, the check may reach its deadline before it has found the cause.
      const problem = await until(async () => {
        const said = (await member.send('GET', '/ready')).body.checks[server.toLowerCase()];
        return !said.startsWith('it did not answer') && said;
      });
      expect(problem).toContain('is unavailable');
    }
    expect([
      (await twin.send('GET', '/health')).status,
      (await gateway.send('GET', '/ready?scope=process')).status,
    ]).toEqual([200, 200]);
    trial.checkMemory();
  }

  it('loses and doubles nothing when Kafka is killed and restarted', async () => {
    const kafka = servers.get('KAFKA_BROKERS');
    await kafka.stop('SIGKILL');
    await checkOutage('Kafka', WRITE, [
      'POST',
      '/api/fleets/new/simulation',
      '{groups: [{name: a, devices: 1, firmware: config-poller}]}',
    ]);
    expect(await until(async () => (await trial.job()).waiting)).toContain('Kafka at');
    await kafka.start();
    expect(await trial.outcome()).toEqual(expected);
  });

  it('loses and doubles nothing when Redis is killed, and restarts without its last writes', async () => {
    const redis = servers.get('REDIS_URL');
    // From here on it saves nothing, and so comes back behind Kafka's commits.
    await cluster.redis.config('SET', 'appendonly', 'no');
    await cluster.gateway.send('PUT', '/api/fleets/other/configs/greeting', 'late');
    await trial.twinIsMidBatch();
    await redis.stop('SIGKILL');
    await checkOutage('Redis', WRITE, READ_CONFIG);
    await redis.start();
    expect(await trial.outcome()).toEqual(expected);
    expect((await cluster.gateway.send(...READ_CONFIG)).body).toMatchObject({ value: 'late', version: 2 });
  });

  it('loses and doubles nothing when Redis is flushed, and again once Kafka has forgotten the events', async () => {
    await trial.twinIsMidBatch();
    await cluster.redis.flushall();
    await trial.checkUnderWay();
    expect(await trial.outcome()).toEqual(expected);

    const config = (await cluster.gateway.send(...READ_CONFIG)).body;
    await cluster.forgetEvents();
    await cluster.redis.flushall();
    // No request is needed for either to come back.
    const positions = async () => (await cluster.redis.hvals(cluster.key('positions'))).map(Number);
    await until(
      async () =>
        (await positions()).filter((offset) => offset > 0).length === cluster.settings.kafka.partitions,
    );
    await until(() => cluster.redis.exists(cluster.key('configs:records')));
    expect(await trial.outcome()).toEqual(expected);
    expect([(await cluster.gateway.send(...READ_CONFIG)).body, config.key]).toEqual([config, 'greeting']);
  });

  it('loses and doubles nothing when ClickHouse is down for 30 s, first frozen and then dead', async () => {
    const clickhouse = servers.get('CLICKHOUSE_URL');
    await cluster.gateway.post(
      'fleets/lively/live',
      '{groups: [{name: a, devices: 1, firmware: config-poller}]}',
    );
    const requests = [WRITE, ['GET', `/api/fleets/${trial.fleet}/state`]];
    await until(async () => (await trial.job()).progress.events > 300_000);
    clickhouse.signal('SIGSTOP');
    const outage = setTimeout(30_000);
    expect((await cluster.gateway.send('GET', '/api/fleets')).body.error.message).toMatch(
      /^ClickHouse at .* did not answer/,
    );
    await clickhouse.stop('SIGKILL');
    await checkOutage('ClickHouse', ...requests);
    expect((await cluster.gateway.send('DELETE', '/api/fleets/lively/live')).body.error.message).toMatch(
      /^The run has stopped, without a report. ClickHouse at/,
    );
    await outage;
    await checkOutage('ClickHouse', ...requests);
    await clickhouse.start();
    expect(await trial.outcome()).toEqual(expected);
  });
});

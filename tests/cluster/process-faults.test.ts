import { sql } from '@fleet-twin/history';
import { until } from '../support/product';
import { Cluster, PARTITIONS, SERVICES } from './support/cluster';
import { faultFreeOutcome, Trial } from './support/trial';

jest.setTimeout(240_000);

const cluster = new Cluster();
let expected, trial;

beforeAll(async () => {
  [expected] = await Promise.all([faultFreeOutcome(), cluster.startAll([...SERVICES, 'twin'])]);
});
beforeEach(async () => {
  await sharedAmongTwins();
  trial = await new Trial(cluster).start();
});
afterEach(() => trial.end());
afterAll(() => cluster.dispose());

function sharedAmongTwins() {
  const shares = () => cluster.of('twin').map(({ partitions }) => partitions.length);
  return until(() => !shares().includes(0) && shares().reduce((a, b) => a + b) === PARTITIONS);
}

async function twinThatIsMidBatch() {
  const partition = await trial.twinIsMidBatch();
  return cluster.of('twin').find(({ partitions }) => partitions.includes(partition));
}

it('loses and doubles nothing when a twin is frozen past its group timeout, and then goes on', async () => {
  const frozen = await twinThatIsMidBatch();
  frozen.child.kill('SIGSTOP');
  await trial.checkUnderWay();
  const other = cluster.of('twin').find((twin) => twin !== frozen);
  await until(() => other.partitions.length === PARTITIONS);
  // What it still has in hand is then older than all that is stored.
  await until(async () => (await trial.job()).state !== 'running');
  frozen.child.kill('SIGCONT');
  await until(() => other.partitions.length < PARTITIONS);
  expect(await trial.outcome()).toEqual(expected);
});

it('loses and doubles nothing when a twin is killed in the middle of a batch', async () => {
  await (await twinThatIsMidBatch()).stop('SIGKILL');
  await trial.checkUnderWay();
  expect(await trial.outcome()).toEqual(expected);
});

it('loses and doubles nothing when a twin is added, and another removed', async () => {
  const [first] = cluster.of('twin');
  // The run is held while the process loads, so that events still flow when it joins.
  const [simulator] = cluster.of('simulator');
  simulator.child.kill('SIGSTOP');
  await cluster.start('twin').finally(() => simulator.child.kill('SIGCONT'));
  await sharedAmongTwins();
  await trial.checkUnderWay();
  const stopped = first.stop('SIGTERM');
  expect((await stopped).code).toBe(0);
  expect(await trial.outcome()).toEqual(expected);
});

it('loses and doubles nothing when analytics is killed in the middle of an insert', async () => {
  const inserts = sql`SELECT 1 FROM system.processes WHERE query_kind = 'Insert' AND current_database = currentDatabase() AND query LIKE '%INTO events%'`;
  await until(async () => (await cluster.clickhouse.rows(inserts)).length > 0);
  await cluster.of('analytics')[0].stop('SIGKILL');
  await trial.checkUnderWay();
  expect(await cluster.gateway.send('GET', `/api/fleets/${trial.fleet}/state`)).toMatchObject({
    status: 503,
    body: { error: { code: 'unavailable', message: expect.stringContaining('No analytics service') } },
  });
  await cluster.start('analytics');
  expect(await trial.outcome()).toEqual(expected);
});

it('loses and doubles nothing with garbage in every partition, which it lists, and a simulator killed', async () => {
  const garbage = [Buffer.from([0xff, 0xfe, 0x80]), Buffer.from('\0FT\x01\x05\x05\x05'), '{"device":', null];
  await cluster.produce(
    Array.from({ length: PARTITIONS }, (_, partition) =>
      garbage.map((value) => ({ partition, value })),
    ).flat(),
  );
  await cluster.of('simulator')[0].stop('SIGKILL');
  await trial.checkUnderWay();
  await cluster.start('simulator');
  expect(await trial.outcome()).toEqual(expected);
  expect((await cluster.gateway.get('dead-letters')).total).toBe(garbage.length * PARTITIONS);
});

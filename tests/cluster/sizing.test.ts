import { readFleets } from '@fleet-twin/history';
import { until } from '../support/product';
import { Cluster, PARTITIONS } from './support/cluster';

const cluster = new Cluster();
const scenario = (devices, duration) =>
  JSON.stringify({ duration, groups: [{ name: 'meters', devices, firmware: 'config-poller' }] });
const twinKeys = () => cluster.redis.keys(cluster.key('twins:*'));

beforeAll(() => cluster.startAll(['gateway', 'simulator,twin,config,analytics']));
afterAll(() => cluster.dispose());

it('drops the scratch fleet of a gateway that was killed', async () => {
  await cluster.gateway.post('sizings', scenario(100, '300d'), { prefer: 'respond-async' });
  await until(async () => (await twinKeys()).length === 1);
  await cluster.gateway.stop('SIGKILL');
  await cluster.startAll(['gateway']);
  await until(async () => (await readFleets(cluster.clickhouse)).length === 0);
  expect(await twinKeys()).toEqual([]);
});

it('sizes across processes, and comes near what Redis says the twins take', async () => {
  const { redis, partitions } = await cluster.gateway.post('sizings', scenario(3000, '10m'));
  expect([partitions.available, await twinKeys()]).toEqual([PARTITIONS, []]);
  await cluster.gateway.post('fleets/kept/simulation', scenario(3000, '10m'));
  const [key] = await twinKeys();
  const used = await cluster.redis.memory('USAGE', key, 'SAMPLES', 0);
  // That counts an entry as its 24 bytes, though the allocator may give it 32.
  expect(Math.abs(redis.bytes.value / used - 1)).toBeLessThan(0.06);
});

import { BATCH_MEDIA_TYPE, BatchWriter, eventFromJson } from '@fleet-twin/events';
import { Chdb, sql } from '@fleet-twin/history';
import encodeRecord from 'kafkajs/src/protocol/recordBatch/record/v0';
import { RecordBatch } from 'kafkajs/src/protocol/recordBatch/v0';
import { open } from 'lmdb';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { framingBytes } from '../libs/analysis/src/sizing/kafka-bytes';
import { marked } from '../libs/event-log/src/kafka/marks';
import { PUMP_EVENTS, until, Workspace } from './support/product';

const START_MS = Date.UTC(2031, 2, 4);
const scenario = (firmware, devices, duration) =>
  `duration: ${duration}\ngroups:\n  - { name: d, devices: ${devices}, firmware: ${firmware} }\n`;
const YAML = { 'content-type': 'application/yaml' };
const AS_JOB = { ...YAML, prefer: 'respond-async' };
const POLLERS = scenario('config-poller', 40, '1h');

// Each test goes on with the data that the one before has left.

const workspace = new Workspace();
let server;
let ofScenario;

beforeAll(async () => {
  server = await workspace.serve();
});

it.each([1, 20, 63, 64, 8200, 600_000])(
  'frames a value of %d bytes as the Kafka client does',
  async (bytes) => {
    const record = encodeRecord({
      key: null,
      ...marked('live', { partition: 0, value: Buffer.alloc(bytes) }),
    });
    expect(bytes + framingBytes(bytes)).toBe((await RecordBatch({ records: [record] })).buffer.length);
  },
);

it('measures the rates of the events that the scenario makes', async () => {
  const { job } = await server.post('sizings?retention=2d', POLLERS, AS_JOB);
  await server.post('fleets/kept/simulation', POLLERS, YAML);
  const all = await server.get('fleets/kept/events', { limit: 10_000 });
  const seconds = all.events.map(({ at }) => Math.floor((Date.parse(at) - START_MS) / 1000));
  ofScenario = await until(async () => (await server.get(`jobs/${job}`)).result);

  const { run, events, kafka, clickhouse } = ofScenario;
  const bootSeconds = events.bootSeconds.value;
  const steady = seconds.filter((second) => second >= bootSeconds);
  const busiest = (all) => Math.max(...all.map((second) => all.filter((other) => other === second).length));
  expect(run).toMatchObject({ devices: 40, events: seconds.length });
  expect(events.meanPerSecond.value).toBeCloseTo(seconds.length / 3600, 2);
  expect([events.peakPerSecond.value, events.steadyPeakPerSecond.value]).toEqual([
    busiest(seconds),
    busiest(steady),
  ]);
  // LTE-M takes two seconds or more to attach, and as long again for its handshake.
  expect(bootSeconds).toBeGreaterThanOrEqual(4);
  expect(bootSeconds).toBeLessThan(120);
  expect(events.perDay.value).toBe(
    Math.round((steady.length * 86_400) / (Math.max(...steady) + 1 - bootSeconds)),
  );
  // So few devices hardly ever share a batch, and each has a header and an id.
  expect(kafka.valueBytesPerEvent.value).toBeGreaterThan(1.5 * kafka.bulkBytesPerEvent.value);
  expect(clickhouse.retainedBytes.value).toBe(2 * clickhouse.bytesPerDay.value);
  expect(await (await fetch(`${server.url}/api/jobs/${job}/report`)).text()).toContain('<svg');
});

it('extrapolates a stored fleet, whose batches fill as it grows', async () => {
  const { run, events, kafka, redis } = await server.post('fleets/kept/sizing?forDevices=4000000');
  expect(run.events).toBe(ofScenario.run.events);
  expect(events.peakPerSecond).toMatchObject({
    value: 100_000 * ofScenario.events.peakPerSecond.value,
    basis: 'extrapolated',
  });
  expect(redis.bytesPerTwin).toEqual(ofScenario.redis.bytesPerTwin);
  expect(kafka.framingBytesPerEvent.value).toBeLessThan(ofScenario.kafka.framingBytesPerEvent.value / 10);
});

it("sizes the user's own firmware, as a table and a page", async () => {
  workspace.write(
    'beat.js',
    `import { connect, fetchConfig, sleep } from 'fleet-twin/firmware';
    export default function* (device) {
      const connection = connect(device);
      for (;;) {
        yield* fetchConfig(device, connection, ['settings']);
        yield sleep(60e6);
      }
    }`,
  );
  const file = workspace.write('own.yaml', scenario('beat.js', 3, '10m'));
  const { code, stdout } = await workspace.run('size', file, '--set', 'duration=20m', '--report', 'own.html');
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/^Sized for 3 devices, from \d+ events of 3 in 20m/),
  ]);
  expect(stdout).toMatch(/Redis's cost for each +[\d.]+ B +extrapolated +not measured/);
  expect(readFileSync(join(workspace.directory, 'own.html'), 'utf8')).toContain('Sizing for own.yaml');
});

it.each([
  ['sizings?devices=2000000&duration=300d', 400, /about [\d,]+ events/],
  ['sizings?forDevices=0', 400, /^forDevices/],
  ['sizings?retention=30', 400, /^retention: "30" has no unit/],
  ['fleets/kep/sizing', 404, /no fleet "kep"/],
])('refuses %s at once', async (path, status, message) => {
  expect(await server.send('POST', `/api/${path}`, POLLERS, AS_JOB)).toMatchObject({
    status,
    body: { error: { message: expect.stringMatching(message) } },
  });
});

it('shows no scratch fleet, and leaves none after an end, a cancel or a kill', async () => {
  const { run: killed } = await server.post('sizings/runs');
  const batch = new BatchWriter();
  for (const event of PUMP_EVENTS) batch.add(eventFromJson(event));
  await server.post(`runs/${killed}/events`, batch.finish({ fleetId: 0, sentAtUs: 0 }), {
    'content-type': BATCH_MEDIA_TYPE,
  });
  const { job: cancelled } = await server.post('sizings', scenario('config-poller', 100, '300d'), AS_JOB);
  await until(async () => (await server.get(`jobs/${cancelled}`)).progress.events > 0);
  expect((await server.get('fleets')).fleets.map(({ name }) => name)).toEqual(['kept']);
  await server.send('DELETE', `/api/jobs/${cancelled}`);
  expect((await server.get(`jobs/${cancelled}`, { wait: '30s' })).state).toBe('cancelled');
  expect((await server.get(`jobs/${killed}`)).state).toBe('running');
  await server.stop('SIGKILL');
  await workspace.json('fleets');

  const twins = open({ path: join(workspace.dataDir, 'twins') });
  const stored = [
    ...twins.openDB({ name: 'shelved-twins', encoding: 'binary', keyEncoding: 'binary' }).getRange(),
  ];
  // A key is the fleet's id in six bytes, a shelf in one, and the device's.
  const bytes = stored.reduce((total, { key, value }) => total + key.length - 7 + value.length, 0);
  await twins.close();
  expect(stored).toHaveLength(40);
  expect(ofScenario.redis.bytesPerTwin.value).toBeCloseTo(bytes / 40, 0);

  const clickhouse = await Chdb.open(join(workspace.dataDir, 'history'));
  const left = await clickhouse.rows(sql`
    SELECT (SELECT uniqExact(partition) FROM system.parts WHERE active AND partition != 'tuple()') AS partitions,
      (SELECT count() FROM system.tables WHERE name LIKE '%_draft_%') AS drafts,
      (SELECT count() FROM fleets FINAL WHERE state != 'dropped') AS fleets`);
  await clickhouse.close();
  expect(left).toEqual([{ partitions: 1, drafts: 0, fleets: 1 }]);
});

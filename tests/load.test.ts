import { Metrics } from '../load-tests/node/metrics';
import { nodeRunner } from '../load-tests/node/node-runner';
import { runTest } from '../load-tests/node/run-test';
import { fetchStorm } from '../load-tests/scenarios/fetch-storm';
import { notifications } from '../load-tests/scenarios/notifications';
import { queries } from '../load-tests/scenarios/queries';
import { settingsFor } from '../load-tests/scenarios/settings';
import { checkStored } from '../load-tests/scenarios/stored';
import { jsonLines, PUMP_EVENTS, Workspace } from './support/product';

// What the load tests count. Their thresholds of time are for `npm run load`.

const SETTINGS = { clients: 2, devices: 51, seconds: 1, rate: 51 };
const never = new AbortController().signal;
let server;

beforeAll(async () => (server = await new Workspace().serve()));

it('sends the load that is set, finds all of it stored, and leaves no fleet', async () => {
  const [steady, storm, read] = await Promise.all([
    runTest(notifications, { ...SETTINGS, rate: 40 }, server.url, never),
    runTest(fetchStorm, SETTINGS, server.url, never),
    runTest(queries, { ...SETTINGS, rate: 1001 }, server.url, never),
  ]);
  const clean = { lost: 0, stored_mismatch: 0, clients_finished: 2 };
  expect(steady.counts).toEqual({ ...clean, notifications: 40, fetches: 40 });
  expect(storm.counts).toEqual({ ...clean, notifications: 51, fetches: 51 });
  expect(read.counts).toMatchObject({ ...clean, events: 1001 });
  expect(read.times.stored_fetch_p99_ms.max).toBe(180);
  expect((await server.get('fleets')).fleets).toEqual([]);
});

it('notices events that the history lacks', async () => {
  await server.post(
    'fleets/short/events',
    jsonLines(PUMP_EVENTS.map((event) => ({ ...event, labels: { group: 'client0' } }))),
  );
  const metrics = new Metrics();
  const runner = { ...nodeRunner(server.url, metrics, never), warn: jest.fn() };
  await checkStored({ runner, settings: SETTINGS, fleet: 'short' }, 0, {
    fetch: 1,
    notification: 0,
    events: 6,
  });
  expect(metrics.counts.get('stored_mismatch')).toBe(1 + 2);
  expect(runner.warn).toHaveBeenCalledWith('Client 0 has a count of 6 for events, and the history 4.');
});

it('judges percentiles by nearest rank, and fails a time that was never measured', () => {
  const metrics = new Metrics();
  for (let ms = 200; ms > 0; ms--) metrics.time('post_ms', ms);
  const verdicts = metrics.judge({
    post_ms: ['p(99)<198', 'p(50)<101'],
    view_ms: ['max<1'],
    lost: ['count==0'],
  });
  expect(verdicts.map(({ value, passed }) => [value, passed])).toEqual([
    [198, false],
    [100, true],
    [null, false],
    [0, true],
  ]);
});

it.each([
  [{ rate: '1e3' }, 'rate: "1e3" is not a whole number'],
  [{ seconds: '3601' }, 'from 1 to 3600'],
  [{ devices: '3' }, '3 are too few for 4 clients'],
])('refuses %j', (given, message) =>
  expect(() => settingsFor(queries, (name) => given[name])).toThrow(message),
);

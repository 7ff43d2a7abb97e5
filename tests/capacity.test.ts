import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { until, Workspace } from './support/product';
import { finiteSource, pollers, SERVICE_SECONDS } from './support/queueing';

const SCENARIO = pollers(200, 100, 1, '2m');
const VARY = 'cloud.config.workers=1..8';
const PLAN = ['plan', 'a.json', '--vary', VARY, '--slo', 'config.wait.mean<20ms'];
const PLAN_QUERY = new URLSearchParams({ vary: VARY, slo: 'config.wait.mean<20ms', file: 'a.json' });

const here = new Workspace();
here.write('a.json', SCENARIO);
let server;
beforeAll(async () => (server = await new Workspace().serve()));

it('plans the workers that the formula gives, the same with and without a server, and stores nothing', async () => {
  const needed = [1, 2, 3, 4, 5, 6].find(
    (workers) => finiteSource(200, 100, workers).wait * SERVICE_SECONDS < 0.02,
  );
  const plan = await here.json(...PLAN, '--report', 'plan.html', '--threads', '3');
  expect(plan).toMatchObject({ answer: needed, certain: true });
  expect(readFileSync(join(here.directory, 'plan.html'), 'utf8')).toContain(`${needed} is the lowest value`);
  expect(existsSync(here.dataDir)).toBe(false);
  expect(await here.json(...PLAN, '--url', server.url)).toEqual(plan);
  expect((await server.get('fleets')).fleets).toEqual([]);
});

it('exits 1 when no value works, and 2 for bad input', async () => {
  const none = await here.run(...PLAN, '--slo', 'config.latency.p99<10ms', '--seeds', '2');
  expect(none).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('No value that was tried from 1 to 8'),
  });
  expect(await here.run(...PLAN, '--slo', 'latency<2s')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('recovery.p99'),
  });
  expect(await here.run(...PLAN, '--threads', '0', '--url', server.url)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('threads: '),
  });
  expect(await here.run(...PLAN, '--report', 'no/such.html')).toMatchObject({ code: 2, stdout: '' });
});

it('runs a plan as a job with progress and a page, and cancels one', async () => {
  const start = async (query) =>
    (await server.post(`plans?${PLAN_QUERY}${query}`, SCENARIO, { prefer: 'respond-async' })).job;
  const long = await start('&duration=30d');
  await until(async () => (await server.get(`jobs/${long}`)).progress.events > 0);
  expect((await server.send('GET', `/api/jobs/${long}/report`)).status).toBe(409);
  await server.send('DELETE', `/api/jobs/${long}`);
  expect((await server.get(`jobs/${long}`, { wait: '30s' })).state).toBe('cancelled');

  const job = await start('&seeds=2');
  expect((await server.get(`jobs/${job}`, { wait: '30s' })).state).toBe('done');
  const page = await fetch(`${server.url}/api/jobs/${job}/report`);
  expect(page.headers.get('content-security-policy')).toContain("default-src 'none'");
  const direct = await fetch(`${server.url}/api/plans?${PLAN_QUERY}&seeds=2`, {
    method: 'POST',
    body: SCENARIO,
    headers: { accept: 'text/html' },
  });
  expect(await direct.text()).toBe(await page.text());
});

it('checks a scenario by line, and a study of it by parameter', async () => {
  const good = 'groups:\n  - { name: a, devices: 7, firmware: config-poller }\n';
  const check = (text, query = '') => server.post(`scenarios/check?${query}`, text);
  const outage = (at) => `${good}faults:\n  - { kind: cloud-outage, at: ${at}, for: 1m }\n`;
  expect(await check(`${outage(10)}sede: 1`)).toMatchObject({
    outline: null,
    problems: [
      { line: 4, message: expect.stringMatching(/^faults\[0\]\.at: "10" has no unit/) },
      { line: 5, message: expect.stringContaining('"seed"') },
    ],
  });
  expect((await check('')).problems).not.toEqual([]);

  const late = await check(outage('9d'));
  expect(late).toMatchObject({
    problems: [],
    refusals: [],
    warnings: [{ line: 4 }],
    outline: { devices: 7 },
  });
  expect(late.outline.numbers).toContainEqual({ path: 'faults[0].for', kind: 'duration', value: '1m' });

  const query = 'seeds=1&vary=devices=9..1&slo=config.failures<1&slo=recovery.p99<1m&set=devices=5&set=no=1';
  const { refusals } = await check(good, query);
  expect(refusals.map(({ parameter, index }) => `${parameter} ${index}`)).toEqual([
    'seeds 0',
    'vary 0',
    'slo 1',
    'set 1',
  ]);
  expect(refusals[1].message).toBe('devices: the range is backwards. Write 1..9.');
});

it('stops at Ctrl-C', async () => {
  const command = here.start([...PLAN, '--duration', '30d']);
  await until(() => command.output.stderr.includes('Planning'));
  expect(await command.stop('SIGINT')).toMatchObject({ code: 130, stdout: '' });
});

it('compares files and sweeps a range through a server', async () => {
  here.write('b.json', pollers(200, 100, 8, '2m'));
  const common = ['--seeds', '2', '--url', server.url];
  const { variants } = await here.json(
    'compare',
    'a.json',
    'b.json',
    '--set',
    'devices=50',
    '--all',
    'duration=1m',
    ...common,
  );
  expect(variants.map(({ name, devices, warmUpSeconds }) => [name, devices, warmUpSeconds])).toEqual([
    ['a.json', 200, 6],
    ['a.json devices=50', 50, 6],
    ['b.json', 200, 6],
    ['b.json devices=50', 50, 6],
  ]);
  const { points } = await here.json(
    'sweep',
    'b.json',
    '--vary',
    'devices=100..300',
    '--points',
    '3',
    ...common,
  );
  // Each device keeps about a hundredth of one of the eight workers busy.
  expect(points.map(({ metrics }) => Math.round(8 * metrics['config.utilisation'].mean))).toEqual([1, 2, 3]);
});

describe("a user's firmware", () => {
  const own = new Workspace();
  own.write(
    'own.yaml',
    '{ duration: 1m, groups: [{ name: a, devices: 1, network: ideal, firmware: ./app.ts, with: { pause: 1 } }] }',
  );
  const plan = () =>
    own.run(
      'plan',
      'own.yaml',
      '--vary',
      'groups[0].with.pause=1..9',
      '--slo',
      'config.load.mean<0.3',
      '--json',
      '--url',
      server.url,
    );

  it('runs in the command, afresh for each trial', async () => {
    own.write(
      'app.ts',
      `import { connect, fetchConfig, sleep } from 'fleet-twin/firmware';
       let starts = 0;
       export default function* (device, { pause }) {
         const connection = connect(device);
         for (starts++; ; yield sleep((pause * 1e6) / starts)) yield* fetchConfig(device, connection, ['settings']);
       }`,
    );
    expect(JSON.parse((await plan()).stdout).answer).toBe(4);
  });

  it('is stopped if it ends the thread', async () => {
    own.write('app.ts', 'export default function* () { process.exit(0); }');
    expect(await plan()).toMatchObject({ code: 2, stderr: expect.stringContaining('process.exit') });
  });
});

import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, until, Workspace } from './support/product';

const scenario = (firmware, devices = 3, duration = '5m') =>
  `duration: ${duration}\ngroups:\n  - { name: d, devices: ${devices}, firmware: ${firmware} }\n`;

const IMPORTS = "import { connect, fetchConfig, sleep } from 'fleet-twin/firmware';\n";
const POLLER = `${IMPORTS}export default function* (device) {
  const connection = connect(device);
  for (;;) {
    yield* fetchConfig(device, connection, ['settings']);
    yield sleep(60e6);
  }
}`;

let workspace;
let server;
let fleets = 0;

beforeAll(async () => {
  workspace = new Workspace();
  workspace.write('served/poller.js', POLLER);
  server = await workspace.serve({ FLEET_TWIN_FIRMWARE_DIR: 'served' });
});

/** Runs a module through the server, which holds the workspace's data. */
async function simulate(name, code, ...args) {
  const fleet = `f${fleets++}`;
  if (code !== undefined) workspace.write(`${fleet}/${name}`, code);
  const file = workspace.write(`${fleet}/run.yaml`, scenario(name));
  const {
    code: exit,
    stdout,
    stderr,
  } = await workspace.run('simulate', file, '--fleet', fleet, '--json', ...args);
  const listed = (await server.get('fleets')).fleets.find((other) => other.name === fleet);
  return { exit, stderr, listed, ...JSON.parse(stdout) };
}

it("runs the firmware page's example without a server, and again to the same digest", async () => {
  const alone = new Workspace();
  const page = readFileSync(join(ROOT, 'docs', 'firmware.md'), 'utf8');
  alone.write('thermostat.ts', /```ts\n(.*?)```/s.exec(page)[1]);
  alone.write('thermostats.yaml', /```yaml\n(.*?)```/s.exec(page)[1]);
  const report = await alone.json('simulate', 'thermostats.yaml', '--fleet', 't');
  expect(report).toMatchObject({ outcome: 'complete', devices: 200, fetches: { OK: 200 }, findings: [] });
  expect(Object.keys(report.http.statusCodes)).toEqual(['200', '500']);
  expect(await alone.json('verify', 't')).toMatchObject({ ok: true, digest: report.digest });

  expect((await alone.run('simulate', 'thermostats.yaml', '--fleet', 't')).stderr).toContain(
    'already exists',
  );
  expect((await alone.json('simulate', 'thermostats.yaml', '--fleet', 't', '--replace')).digest).toBe(
    report.digest,
  );
  expect((await alone.json('fleets')).fleets).toMatchObject([
    { source: 'simulation', state: 'ready', events: report.events },
  ]);
});

it.each([
  ['./app.mjs', POLLER],
  [
    'app.js',
    POLLER.replace(/^import (.*) from (.*);/, 'const $1 = require($2);').replace(
      'export default',
      'module.exports =',
    ),
  ],
  ['./app.ts', `\ufeff${POLLER.replace('(device)', '(device: unknown)').replaceAll('\n', '\r\n')}`],
  ['./utf-16.ts', Buffer.from(`\ufeff${POLLER}`, 'utf16le')],
])('runs the module %s', async (name, code) => {
  expect(await simulate(name, code)).toMatchObject({
    exit: 0,
    fetches: { OK: 15 },
    listed: { state: 'ready' },
  });
});

it('runs a package that is installed beside the scenario, and what it imports', async () => {
  workspace.write(
    'node_modules/@acme/app/package.json',
    '{ "type": "module", "exports": { "import": "./main.js" } }',
  );
  workspace.write('node_modules/@acme/app/main.js', "export { default } from './poller.js';");
  workspace.write('node_modules/@acme/app/poller.js', POLLER);
  expect(await simulate('"@acme/app"')).toMatchObject({ exit: 0, fetches: { OK: 15 } });
});

it("runs a module in the command's process, on the run's chance and time, with its output kept apart", async () => {
  const code = `${IMPORTS}export default function* () {
    yield sleep(Math.random() * 1e6);
    console.log('parent', process.ppid, new Date().toISOString(), Date.now() === +new Date());
  }`;
  const [first, second] = [await simulate('./app.js', code), await simulate('./app.js', code)];
  const lines = first.stderr.trim().split('\n');
  expect(lines).toEqual(
    Array(3).fill(expect.stringMatching(`^parent ${process.pid} 2031-03-04T00:00:00.\\d+Z true$`)),
  );
  expect([new Set(lines).size, second.stderr]).toEqual([3, first.stderr]);
});

it('lists a throw with its line, and goes on', async () => {
  const code = `${IMPORTS}interface Unused {\n  a: 1;\n}\nexport default function* (device) {\n  yield sleep(100e6);\n  device.networkStatus(1);\n}`;
  expect((await simulate('./app.ts', code, '--strict')).exit).toBe(1);
  expect(await simulate('./app.ts', code)).toMatchObject({
    exit: 0,
    crashes: { application: 6 },
    findings: [
      { kind: 'application-crash', devices: 3, error: expect.stringMatching(/^app.ts:7: .*INVALIDHANDLE/) },
      { kind: 'invalid-call' },
    ],
  });
  expect(await server.get(`fleets/f${fleets - 1}/findings`)).toMatchObject({
    findings: [{ kind: 'application-crash', devices: 3 }, { kind: 'invalid-call' }],
  });
});

it.each([
  ['is not there', undefined, /run.yaml:3: groups\[0\].firmware: there is no file .*app.ts/],
  ['does not parse', 'const a = 1;\nconst = 2;', /firmware: app.ts:2: Expected identifier/],
  ['imports what is not there', "import './gone';", /app.ts:1: Could not resolve "\.\/gone"/],
  ['throws as it loads', '\n\nnull.x;', /app.ts:3: TypeError/],
  ['has no default export', 'export const a = 1;', /\.\/app.ts: it is not firmware/],
  ['is async', 'export default async function* () {}', /cannot be async/],
  [
    'loops on calls',
    'export default function* (device) { for (;;) device.wallTime(); }',
    /\.\/app.ts was stopped: on the device "d-0"/,
  ],
  [
    'loops without calls',
    'export default function* () { console.log(1); console.log(2); for (;;); }',
    /^1\n2\nThe firmware \.\/app.ts was stopped: it ran for 5 seconds/,
  ],
  [
    'fails in a promise',
    'const send = async (text) => {\n  throw new Error(text);\n};\nexport default function* () { send("hunter2"); }',
    /^The firmware at app.ts:2 was stopped: a promise(?!.*hunter2)/s,
  ],
  [
    'uses its device after an await',
    'const later = async (device) => {\n  await 0;\n  device.sid();\n};\nexport default function* (device) { later(device); }',
    /at app.ts:3 was stopped/,
  ],
  ['exits', 'export default function* () { process.exit(0); }', /\.\/app.ts ended the run/],
])('refuses a module that %s, and leaves no fleet', async (_, code, message) => {
  expect(await simulate('./app.ts', code)).toMatchObject({
    exit: 2,
    listed: undefined,
    stderr: expect.stringMatching(message),
  });
});

it.each([
  ['SIGINT', 130],
  ['SIGKILL', null],
])('leaves the fleet stopped, and free for another run, after %s', async (signal, code) => {
  workspace.write(
    'quiet.js',
    `${IMPORTS}export default function* () { console.log('running'); for (;;) yield sleep(1000); }`,
  );
  const file = workspace.write('long.yaml', scenario('./quiet.js', 1, '300d'));
  const command = workspace.start(['simulate', file, '--fleet', signal]);
  const listed = async () => (await server.get('fleets')).fleets.find(({ name }) => name === signal);
  await until(() => command.output.stderr.includes('running'));
  expect((await command.stop(signal)).code).toBe(code);
  await until(async () => (await listed()).state === 'stopped');
  expect(await server.post(`fleets/${signal}/verify`)).toMatchObject({ ok: true });
});

describe('a scenario that comes over HTTP', () => {
  const post = (to, firmware) => to.send('POST', `/api/fleets/f${fleets++}/simulation`, scenario(firmware));
  const marker = () => join(workspace.directory, 'ran');
  beforeAll(() => {
    workspace.write(
      'outside.js',
      `require('node:fs').writeFileSync(${JSON.stringify(marker())}, ''); module.exports = function* () {};`,
    );
    workspace.write('node_modules/outside/package.json', '{ "main": "../../outside.js" }');
    symlinkSync(join(workspace.directory, 'outside.js'), join(workspace.directory, 'served', 'link.js'));
  });

  it("runs a module of the operator's directory, to the digest that the command gets", async () => {
    const { body } = await post(server, './poller.js');
    expect(body).toMatchObject({
      outcome: 'complete',
      digest: (await simulate('./poller.js', POLLER)).digest,
    });
  });

  it('cannot name anything outside it', async () => {
    for (const firmware of ['../outside.js', join(workspace.directory, 'outside.js'), './link.js', 'outside'])
      expect(await post(server, firmware)).toMatchObject({ status: 400 });
    expect(existsSync(marker())).toBe(false);
  });

  it('can name no module on a server without one', async () => {
    const { status, body } = await post(
      await new Workspace().serve(),
      join(workspace.directory, 'outside.js'),
    );
    expect([status, body.error.message]).toEqual([400, expect.stringContaining('only built-in firmware')]);
    expect(existsSync(marker())).toBe(false);
  });
});

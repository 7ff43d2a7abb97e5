import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { jsonLines, PUMP_EVENTS, until, Workspace } from './support/product';
import { microvisorAt } from './support/twilio';

// Nothing in these repeats, so a store that compresses would still hold them as they are.
const VALUES = {
  secret: 'k7Qx2vZp9wR4 tY8u/Lm3+Nb6é&Hd1Js5GfC0aXe',
  pin0: 'Wq5Ez8Rc2Tv7Yb4Un1Im6Ok3Pl9AxSd0',
  pin1: 'Zj3Xh6Cg9Vf2Bd5Ns8Ma1Lp4Ko7JiHu0',
  refused: 'Fy6Dt1Sr8Ae3Gw0Hq5Jm2Kn7Lb4PvOc9',
  config: 'Mu2Ni7Bo4Vp9Ca1Xs6Zd3Qf8Wg5EhRj0',
  mode0: 'of the first device only',
};
const NAMES = [...Object.keys(VALUES), 'KEYNOTFOUND'];
const HASHES = [...Object.values(VALUES), 'KEYNOTFOUND'].map((text) =>
  createHash('sha256').update(text).digest('hex'),
);

// The length of a log message is all that a device can tell: here, which key gave the value of which hash.
const READER = `
import { createHash } from 'node:crypto';
import { connect, fetchConfig, idle } from 'fleet-twin/firmware';

const HASHES = ${JSON.stringify(HASHES)};
const KEYS = [
  { key: 'api-key', scope: 'ACCOUNT', store: 'SECRET' },
  { key: 'pin', scope: 'DEVICE', store: 'SECRET' },
  { key: 'settings', scope: 'ACCOUNT', store: 'CONFIG' },
  { key: 'mode', scope: 'DEVICE', store: 'CONFIG' },
];

export default function* (device, { crash }) {
  device.startLogging();
  const connection = connect(device);
  for (;; yield idle(300_000)) {
    const items = yield* fetchConfig(device, connection, KEYS);
    if (typeof items === 'string') continue;
    items.forEach(({ result, value }, slot) => {
      const hash = createHash('sha256').update(result === 'OK' ? value : result).digest('hex');
      device.log('.'.repeat(10 * (slot + 1) + HASHES.indexOf(hash) + 1));
    });
    if (!crash || items[1].result !== 'OK') continue;
    const [secret, pin] = items.map(({ value }) => Buffer.from(value));
    device.log(\`\${secret}\`.padEnd(200));
    throw new Error(\`Refused \${secret} as \${encodeURIComponent(secret)}, \${pin.toString('base64')} and \${pin.toString('hex')}.\`);
  }
}`;

const scenario = (options = '{}') =>
  `groups: [{ name: m, devices: 3, network: ideal, firmware: ./reader.js, with: ${options} }]\nconfigs: []`;
const DEVICES = ['m-0', 'm-1', 'm-2'];
const READS = [
  ['secret', 'pin0', 'config', 'mode0'],
  ['secret', 'pin1', 'config', 'KEYNOTFOUND'],
  ['secret', 'KEYNOTFOUND', 'config', 'KEYNOTFOUND'],
];

const [FIRST, SECOND] = ['1', '2'].map((digit) => `setting-${digit}-`.padEnd(32, 'z'));
const WRONG_KEY = { code: 2, stderr: expect.stringMatching(/key is wrong.*rotate-key/s) };

function newWorkspace() {
  const here = new Workspace();
  here.write('reader.js', READER);
  here.write('calm.yaml', scenario());
  here.write('crashing.yaml', scenario('{ crash: true }'));
  return here;
}

const serve = (here, env) => here.serve({ FLEET_TWIN_FIRMWARE_DIR: here.directory, ...env });

async function storeKeys(server, fleet) {
  const client = microvisorAt(server, `AC${fleet}`);
  await until(async () => (await client.devices.list()).length === DEVICES.length);
  await client.accountSecrets.create({ key: 'api-key', value: VALUES.secret });
  await client.accountConfigs.create({ key: 'settings', value: VALUES.config });
  await client.devices('m-0').deviceConfigs.create({ key: 'mode', value: VALUES.mode0 });
  await client.devices('m-0').deviceSecrets.create({ key: 'pin', value: VALUES.pin0 });
  await client.devices('m-1').deviceSecrets.create({ key: 'pin', value: VALUES.pin1 });
}

/** What each device got for its four keys, by the first fetch that it started after a time. */
async function readsOf(server, fleet, from = '1970-01-01') {
  const firstOf = async (device) => {
    const { events } = await server.get(`fleets/${fleet}/devices/${device}/timeline`, { from });
    const start = events.findIndex(({ type }) => type === 'config.requested');
    const logs = events.slice(start).filter(({ type }) => type === 'log.written');
    return start >= 0 && logs.length >= 4 && logs.slice(0, 4).map(({ bytes }) => NAMES[(bytes % 10) - 1]);
  };
  const reads = [];
  for (const device of DEVICES) reads.push(await until(() => firstOf(device)));
  return reads;
}

/** The start and the end of a value, so that one that was cut short is found too, in each way to write it. */
function formsOf(value) {
  return [value.slice(0, 12), value.slice(-12)].flatMap((piece) => {
    const bytes = Buffer.from(piece);
    // Base64 depends on where in a longer text a piece starts.
    const base64 = [0, 1, 2].map((skipped) => bytes.subarray(skipped, skipped + 9).toString('base64'));
    const hex = bytes.toString('hex');
    const texts = [piece, ...base64, hex, hex.toUpperCase(), encodeURIComponent(piece)];
    return [...texts.map((text) => Buffer.from(text)), Buffer.from(piece, 'utf16le')];
  });
}

function holding(places, value) {
  const forms = formsOf(value);
  return [...places].filter(([, bytes]) => forms.some((form) => bytes.includes(form))).map(([name]) => name);
}

function filesOf({ dataDir }) {
  return readdirSync(dataDir, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ path, name }) => [join(path, name), readFileSync(join(path, name))]);
}

describe('a secret that live devices read', () => {
  const here = newWorkspace();
  let server, command;
  beforeAll(async () => {
    server = await serve(here);
    command = here.start(['simulate', 'crashing.yaml', '--fleet', 'outside', '--live']);
    await server.post('fleets/inside/live', scenario('{ crash: true }'));
    for (const fleet of ['inside', 'outside']) await storeKeys(server, fleet);
  });
  const nextReads = (from = new Date().toISOString()) =>
    Promise.all(['inside', 'outside'].map((fleet) => readsOf(server, fleet, from)));

  it("reaches the account's devices, or its own and no other, in the server and in a command", async () => {
    expect(await nextReads()).toEqual([READS, READS]);
  });

  it('still reaches them, at the same version, once the key in the file is replaced', async () => {
    const file = join(here.dataDir, 'secret.key');
    const [old, { mode }] = [readFileSync(file, 'utf8').trim(), statSync(file)];
    expect(await here.json('config', 'rotate-key')).toMatchObject({ secrets: 6, deleted: 0 });
    expect(readFileSync(file, 'utf8')).not.toContain(old);
    expect([mode & 0o777, statSync(file).mode & 0o777]).toEqual([0o600, 0o600]);
    expect(await nextReads()).toEqual([READS, READS]);
    expect(await server.get('fleets/inside/secrets/api-key')).toMatchObject({ version: 1 });
  });

  it('is in no file, output or answer, though firmware logs it and throws it', async () => {
    const places = new Map();
    const keep = (name, answer) => places.set(name, Buffer.from(JSON.stringify(answer)));
    const ask = async (path) => {
      const answer = await server.send('GET', path, undefined, { authorization: `Basic ${btoa('inside:')}` });
      expect([path, answer.status]).toEqual([path, 200]);
      keep(path, answer);
    };

    const refused = VALUES.refused;
    for (const [method, path, body, status] of [
      ['POST', '/v1/Secrets', `Key=api-key&Value=${refused}`, 409],
      ['POST', '/v1/Secrets', `Key=long&Value=${refused.repeat(129)}`, 400],
      ['POST', '/v1/Secrets', JSON.stringify({ Key: 'json', Value: refused }), 400],
      ['POST', '/v1/Secrets/none', `Value=${refused}`, 404],
      ['PUT', '/api/fleets/inside/secrets/long', refused.repeat(129), 400],
    ]) {
      const answer = await server.send(method, path, body, { authorization: `Basic ${btoa('inside:')}` });
      expect(answer.status).toBe(status);
      keep(`refusal ${places.size}`, answer);
    }

    await ask('/api/fleets/inside/live');
    const whileLive = await server.get('fleets/outside/findings');
    const report = await server.send('DELETE', '/api/fleets/inside/live');
    const ended = await command.stop('SIGINT');
    expect(ended.code).toBe(0);
    const stored = await server.get('fleets/inside/findings');
    expect(stored.findings).toEqual(report.body.findings);
    for (const [name, answer] of Object.entries({ report, ended, whileLive, stored })) {
      expect(JSON.stringify(answer)).toMatch(/Refused .* as .* and /);
      keep(name, answer);
    }

    const queries = [
      ...[
        '',
        '/state',
        '/trends',
        '/timing',
        '/findings',
        '/devices',
        '/devices/m-0',
        '/devices/m-0/timeline',
        '/config-changes',
      ],
      ...['/configs', '/secrets', '/secrets/api-key', '/secrets?device=m-0', '/secrets/pin?device=m-1'],
      ...['/drift?key=api-key&store=SECRET', '/drift?key=pin&store=SECRET&scope=DEVICE'],
    ];
    for (const fleet of ['inside', 'outside'])
      for (const query of queries) await ask(`/api/fleets/${fleet}${query}`);
    for (const path of [
      'Secrets',
      'Secrets/api-key',
      'Devices',
      'Devices/m-0/Secrets',
      'Devices/m-1/Secrets/pin',
    ])
      await ask(`/v1/${path}`);
    await ask('/api/fleets');
    for (const line of [
      'config get inside api-key --secret',
      'config list inside',
      'config history outside',
    ]) {
      const answer = await here.run(...line.split(' '));
      expect(answer).toMatchObject({ code: 0, stdout: expect.stringContaining('api-key') });
      keep(line, answer);
    }

    // A kill leaves what a tidy stop would have cleared away.
    keep('server', await server.stop('SIGKILL'));
    const files = filesOf(here);
    for (const name of ['secret', 'pin0', 'pin1', 'refused'])
      expect([name, holding([...places, ...files], VALUES[name])]).toEqual([name, []]);
    expect(holding(files, VALUES.config)).not.toEqual([]);
    expect(holding(places, VALUES.config)).toEqual(
      expect.arrayContaining([
        '/api/fleets/inside/configs',
        '/api/fleets/outside/config-changes',
        'config list inside',
      ]),
    );
  });
});

// Each test goes on from the key that the one before has left.
describe('the key', () => {
  const here = newWorkspace();
  const file = join(here.dataDir, 'secret.key');
  const run = (key, ...args) => here.start(args, key && { FLEET_TWIN_SECRET_KEY: key }).ended;

  async function withServer(env, act) {
    const server = await serve(here, env);
    try {
      await act(server);
    } finally {
      await server.stop('SIGTERM');
    }
  }

  // Twins follow a live run sooner than timelines do, and stopping it brings those up to date.
  async function readsOfNewRun(server) {
    await server.post('fleets/f/live?replace=true', scenario());
    for (const device of DEVICES)
      await until(
        async () => (await server.send('GET', `/api/fleets/f/devices/${device}`)).body.logMessages >= 4,
      );
    await server.send('DELETE', '/api/fleets/f/live');
    return readsOf(server, 'f');
  }

  it('is made in a file by the first secret', async () => {
    await withServer({}, async (server) => {
      await server.post(
        'fleets/f/events',
        jsonLines(DEVICES.map((device) => ({ ...PUMP_EVENTS[0], device }))),
      );
      expect(existsSync(file)).toBe(false);
      await storeKeys(server, 'f');
      expect(existsSync(file)).toBe(true);
    });
  });

  it('must have 32 characters, and is not quoted if it has fewer', async () => {
    const answer = await run(FIRST.slice(0, 31), 'config', 'set', 'f', 'k', 'v', '--secret');
    expect(answer).toMatchObject({ code: 2, stderr: expect.stringMatching(/FLEET_TWIN_SECRET_KEY.*32/) });
    expect(answer.stderr).not.toContain('setting-1');
  });

  it.each([
    'serve --port 0',
    'simulate calm.yaml --fleet other --live --duration 1s',
    'config set f k v --secret',
  ])('if wrong, stops %s', async (line) => {
    const command = here.start(line.split(' '), { FLEET_TWIN_SECRET_KEY: FIRST });
    // A server that does start would keep the data directory from the tests that follow.
    await until(() => command.child.exitCode !== null).finally(() => command.stop('SIGKILL'));
    expect(await command.ended).toMatchObject(WRONG_KEY);
  });

  it('moves from the file to a setting, and from that setting to another', async () => {
    expect(await run(FIRST, 'config', 'rotate-key')).toMatchObject({ code: 0 });
    expect(existsSync(file)).toBe(false);

    await withServer({ FLEET_TWIN_SECRET_KEY: SECOND, FLEET_TWIN_OLD_SECRET_KEY: FIRST }, async (server) => {
      expect(await readsOfNewRun(server)).toEqual(READS);
      expect(await server.post('secret-key/rotate')).toMatchObject({ secrets: 3, deleted: 0 });
    });
    await withServer({ FLEET_TWIN_SECRET_KEY: SECOND }, async (server) => {
      expect(await readsOfNewRun(server)).toEqual(READS);
    });
    expect(existsSync(file)).toBe(false);
    const files = filesOf(here);
    expect([FIRST, SECOND].flatMap((key) => holding(files, key))).toEqual([]);
  });

  it('if lost, leaves other commands working, and costs the secrets only with --delete-unreadable', async () => {
    expect(await run(undefined, 'config', 'rotate-key')).toMatchObject(WRONG_KEY);
    expect(await run(undefined, 'config', 'get', 'f', 'settings')).toMatchObject({
      code: 0,
      stdout: VALUES.config,
    });
    expect(await here.json('config', 'rotate-key', '--delete-unreadable')).toMatchObject({ deleted: 3 });

    await withServer({}, async (server) => {
      await microvisorAt(server, 'ACf').accountSecrets.create({ key: 'api-key', value: VALUES.secret });
      expect(await readsOfNewRun(server)).toEqual(READS.map((reads) => reads.with(1, 'KEYNOTFOUND')));
    });
  });
});

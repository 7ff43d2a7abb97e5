import { jsonLines, PUMP_EVENTS, Workspace } from './support/product';

const PEM = '-----BEGIN CERTIFICATE-----\nZürich 東京 🔑\n\n-----END CERTIFICATE-----\n';
const PRIVATE = 'k7Qx2vZp9w';

const here = new Workspace();
let server;
beforeAll(async () => {
  server = await here.serve();
  await server.post('fleets/f/events', jsonLines(PUMP_EVENTS));
});

function config(args, input = '') {
  const command = here.start(['config', ...args]);
  command.child.stdin.end(input);
  return command.ended;
}

async function put(path, value) {
  expect((await server.send('PUT', `/api/fleets/${path}`, value)).status).toBe(200);
}

it('makes the fleet with its first key, and prints a value into a pipe exactly as it was given', async () => {
  expect(await config(['set', 'new', '..', ` ${PEM}\r`])).toMatchObject({ code: 0 });
  expect(await config(['get', 'new', '..'])).toEqual({ code: 0, stdout: ` ${PEM}\r`, stderr: '' });
});

it.each([
  ['one line without its line end', [], ' a b \r\n', ' a b '],
  ['one line without the blank lines after it', [], 'pw\n \n\n', 'pw'],
  ['several lines with theirs', ['-'], PEM, PEM],
  [
    'UTF-16 as text, with its own line ends',
    [],
    Buffer.from(`\ufeff${PEM.replaceAll('\n', '\r\n')}`, 'utf16le'),
    PEM.replaceAll('\n', '\r\n'),
  ],
])('reads from standard input %s', async (_, args, input, value) => {
  await put('f/configs/piped', 'before');
  expect(await config(['set', 'f', 'piped', ...args], input)).toMatchObject({ code: 0 });
  expect(await server.get('fleets/f/configs/piped')).toMatchObject({ value });
});

it("sets, lists and deletes a device's secret, with a version for each change and never its value", async () => {
  await put('f/configs/pin?device=pump-7', 'plain');
  await put('f/secrets/pin', 'of the account');
  const place = ['--secret', '--device', 'pump-7'];
  const answers = [];
  const json = async (args, input) => {
    answers.push(await config([...args, '--json'], input));
    return JSON.parse(answers.at(-1).stdout);
  };
  const secret = { key: 'pin', scope: 'DEVICE', store: 'SECRET', device: 'pump-7' };

  expect(await json(['set', 'f', 'pin', ...place], PRIVATE)).toMatchObject({ ...secret, version: 1 });
  expect(await json(['list', 'f', '--device', 'pump-7'])).toMatchObject({
    keys: [{ store: 'CONFIG', value: 'plain' }, secret],
  });
  expect(await json(['delete', 'f', 'pin', ...place])).toMatchObject({ ...secret, version: 2 });
  const { changes } = await json(['history', 'f', 'pin', '--device', 'pump-7']);
  expect(changes.map(({ type, store, version, value }) => [type, store, version, value]).sort()).toEqual([
    ['config.deleted', 'SECRET', 2, undefined],
    ['config.set', 'CONFIG', 1, 'plain'],
    ['config.set', 'SECRET', 1, undefined],
  ]);

  expect(answers.map(({ code }) => code)).toEqual([0, 0, 0, 0]);
  expect(JSON.stringify(answers)).not.toContain(PRIVATE);
  expect((await server.get('fleets/f/secrets', { device: 'pump-7' })).keys).toEqual([]);
  expect(await server.get('fleets/f/secrets/pin')).toMatchObject({ version: 1 });
});

it.each([
  ['a long key', ['set', 'f', 'k'.repeat(101), PRIVATE], '', /key.*100/],
  ['a long value', ['set', 'f', 'bad'], PRIVATE.padEnd(4097, PRIVATE), /value.*4,?096/],
  ['no input', ['set', 'f', 'bad'], '', /empty/],
  ['input that is not text', ['set', 'f', 'bad'], `${PRIVATE}\x01\x02`, /not text/],
  ['a value like an option', ['set', 'f', 'bad', `--${PRIVATE}`, '--json'], '', /Put --/],
  ['a value like the option -V', ['set', 'f', 'bad', `-V${PRIVATE}`], '', /Put --/],
  ['a value in two words', ['set', 'f', 'bad', PRIVATE, PRIVATE], '', /too many/],
  ['an unknown key', ['delete', 'f', 'bad'], '', /"bad"/],
  ['an unknown fleet', ['get', 'none', 'bad'], '', /no fleet "none"/],
])('exits with 2 for %s, and quotes no value', async (_, args, input, message) => {
  const { code, stdout, stderr } = await config([...args, '--secret'], input);
  expect([code, stdout + stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(stdout + stderr).not.toContain(PRIVATE);
  expect((await server.send('GET', '/api/fleets/f/secrets/bad')).status).toBe(404);
});

it('keeps the keys of a fleet that is replaced, and drops those of one that is deleted', async () => {
  const scenario = 'duration: 1s\ngroups: [{ name: m, devices: 1, network: ideal, firmware: config-poller }]';
  const paths = ['configs/k', 'secrets/k', 'configs/k?device=m-0', 'secrets/k?device=m-0'];
  const statuses = () =>
    Promise.all(paths.map(async (path) => (await server.send('GET', `/api/fleets/run/${path}`)).status));
  const history = async () => (await server.get('fleets/run/config-changes', { key: 'k' })).changes;
  await server.post('fleets/run/simulation', scenario);
  for (const path of paths) await put(`run/${path}`, 'v');

  await server.post('fleets/run/simulation?replace=true', scenario);
  expect(await statuses()).toEqual([200, 200, 200, 200]);
  expect(await history()).toHaveLength(4);

  await server.send('DELETE', '/api/fleets/run');
  await server.post('fleets/run/simulation', scenario);
  expect(await statuses()).toEqual([404, 404, 404, 404]);
  expect(await history()).toEqual([]);
});

it('has every acknowledged write, and one change for each version, after kill -9 amid writes', async () => {
  const acknowledged = Array(8).fill(0);
  const writers = acknowledged.map(async (_, index) => {
    for (let version = 1; ; version++) {
      const path = `/api/fleets/killed/configs/k${index}`;
      const answer = await server.send('PUT', path, `v${version}`).catch(() => undefined);
      if (answer?.status !== 200) return answer;
      acknowledged[index] = version;
      // At the very moment of an answer, a write that is not yet on disk has had the least time to get there.
      if (acknowledged.every((count) => count >= 10)) server.child.kill('SIGKILL');
    }
  });
  expect(await Promise.all(writers)).toEqual(Array(8).fill(undefined));
  await server.ended;

  server = await here.serve();
  const { keys } = await server.get('fleets/killed/configs');
  const { changes } = await here.json('config', 'history', 'killed', '--limit', '1000');
  expect(keys).toHaveLength(8);
  keys.forEach(({ key, version, value }, index) => {
    // The write that was under way may have been stored too.
    expect([0, 1]).toContain(version - acknowledged[index]);
    expect(value).toBe(`v${version}`);
    const own = changes.filter((change) => change.key === key).sort((a, b) => a.version - b.version);
    expect(own).toMatchObject(
      Array.from({ length: version }, (_, at) => ({ version: at + 1, value: `v${at + 1}` })),
    );
  });
});

it('refuses to rotate to a key that the running server does not have', async () => {
  const { code, stderr } = await here.start(['config', 'rotate-key'], {
    FLEET_TWIN_SECRET_KEY: 'k'.repeat(32),
  }).ended;
  expect([code, stderr]).toEqual([2, expect.stringContaining('Stop it')]);
});

it('warns of a config that has the name of a secret', async () => {
  await put('f/secrets/twice', 'a');
  expect((await config(['set', 'f', 'twice', 'b'])).stderr).toContain('a secret of that name');
});

import { jsonLines, until, Workspace } from './support/product';
import { openSocket } from './support/socket';

const TOKEN = 'a token, with ü?>>';
const AUTHORIZED = { authorization: `Basic ${Buffer.from(`any:${TOKEN}`).toString('base64')}` };
const SECRET = 'k7Qx-zebra-é-2vZp9w';
const RAM = 0x2000_0000;

let server;
const send = (method, path, body, headers) =>
  server.send(method, `/api/fleets/${path}`, body, { ...AUTHORIZED, ...headers });
const twin = async (device) => (await send('GET', `f/devices/${device}`)).body;
const inject = (fault) => send('POST', 'f/live/faults', JSON.stringify(fault));
const attachedCount = async () => (await send('GET', 'f/live')).body.live.attached;

let clients = [];
async function open(path) {
  const client = await openSocket(server, `fleets/${path}`, { headers: AUTHORIZED });
  if (client.status) throw new Error(`${path} was refused: ${JSON.stringify(client)}`);
  clients.push(client);
  return client;
}
const remote = () => open('f/live/devices');
async function attached(...devices) {
  const client = await remote();
  await client.ask('attach', { devices });
  return client;
}

const group = (name, devices, rest) => ({ name, devices, network: 'ideal', firmware: 'none', ...rest });
const polling = (...keys) => ({
  firmware: 'config-poller',
  with: { every: '200ms', arrivals: 'fixed', keys },
});

beforeAll(async () => {
  server = await new Workspace().serve({ FLEET_TWIN_TOKEN: TOKEN });
  const scenario = {
    groups: [
      group('spares', 50),
      group('bare', 8),
      group('victim', 1),
      group('fresh', 1),
      group('cut', 1),
      group('pollers', 2, polling('settings')),
      group('keepers', 1, polling({ key: 'api-key', store: 'SECRET' })),
    ],
    configs: [
      { key: 'settings', value: '{"rate":5}' },
      { key: 'api-key', store: 'SECRET', value: SECRET },
    ],
  };
  expect((await send('POST', 'f/live', JSON.stringify(scenario))).status).toBe(200);
});

afterEach(async () => {
  for (const client of clients) client.socket.terminate();
  clients = [];
  if (server.child.exitCode === null) await until(async () => (await attachedCount()) === 0);
});

const failure = (code, message = /./) => ({ error: { code, message: expect.stringMatching(message) } });
const words = (...values) => ({ base64: Buffer.from(Uint32Array.from(values).buffer).toString('base64') });
const read = async (client, device, address, length) =>
  Buffer.from((await client.ask('read', { device, address, length })).base64, 'base64');

/** Fetches one account key with the system calls alone. The structs are laid out as in Microvisor's header. */
async function fetchByPointers(client, device, key, store) {
  const [IN, OUT, KEYS, NAME, RING, RECEIVE, SEND, VALUE] = [0, 64, 128, 192, 512, 1024, 2048, 4096].map(
    (offset) => RAM + offset,
  );
  const write = (address, data) => client.ask('write', { device, address, data });
  const call = async (name, struct, ...args) => {
    await write(IN, words(...struct));
    expect([name, await client.call(device, name, ...args)]).toEqual([name, 0]);
    const out = await read(client, device, OUT, 8);
    return [out.readUInt32LE(0), out.readUInt32LE(4)];
  };
  const [center] = await call('mvSetupNotifications', [45, RING, 64], IN, OUT);
  const [network] = await call('mvRequestNetwork', [1, center, 1], IN, OUT);
  const params = [1, center, 77, network, RECEIVE, 512, SEND, 512, 3, 0, 0];
  const [channel] = await call('mvOpenChannel', params, IN, OUT);
  await write(NAME, key);
  await write(KEYS, words(0, store, NAME, key.length));
  await call('mvSendConfigFetchRequest', [1, KEYS], channel, IN);

  const posted = await client.take({ device, type: 'CHANNELDATAREADABLE' });
  const record = await read(client, device, posted.address, 16);
  expect(await call('mvReadConfigFetchResponseData', [], channel, OUT)).toEqual([0, 1]);
  const [result, length] = await call('mvReadConfigResponseItem', [0, OUT, VALUE, 100, OUT + 4], channel, IN);
  const value = (await read(client, device, VALUE, length)).toString();
  return { posted, record, result, value, ring: RING, sendBuffer: SEND };
}

describe('remote devices', () => {
  it('fetch a value that was set a moment before, through the typed calls', async () => {
    const client = await remote();
    expect(await client.ask('attach', { count: 1, group: 'spares' })).toEqual({
      devices: [{ device: 'spares-0', status: 'CONNECTED', running: true }],
    });
    const connection = await client.connect('spares-0');
    const channel = await client.call('spares-0', 'openChannel', {
      ...connection,
      type: 'CONFIGFETCH',
      tag: 2,
    });
    await send('PUT', 'f/configs/greeting', 'grüß\ndich');
    expect(await client.call('spares-0', 'sendConfigRequest', channel, ['greeting', 'none'])).toBe('OKAY');
    expect(await client.take({ event: 'notification' })).toEqual({
      event: 'notification',
      device: 'spares-0',
      type: 'CHANNELDATAREADABLE',
      tag: 2,
      microseconds: expect.any(Number),
      at: expect.stringMatching(/^\d{4}-.*Z$/),
      irq: 41,
    });
    expect(await client.call('spares-0', 'readConfigReply', channel)).toMatchObject([
      { result: 'OK', value: 'grüß\ndich' },
      { result: 'KEYNOTFOUND' },
    ]);
    await until(async () => (await twin('spares-0')).config.reads.length > 0);
    expect(await twin('spares-0')).toMatchObject({
      channels: [{ channel, channelType: 'CONFIGFETCH' }],
      notifications: { posted: 1, handled: 1 },
    });
  });

  it('fetch through pointers, and clear their own ring', async () => {
    const device = 'bare-0';
    const client = await attached(device);
    const { posted, record, result, value, ring } = await fetchByPointers(client, device, 'settings', 1);
    expect([result, value]).toEqual([0, '{"rate":5}']);
    expect(posted).toMatchObject({ address: ring, irq: 45, tag: 77 });
    expect([Number(record.readBigUInt64LE(0)), record.readUInt32LE(8), record.readUInt32LE(12)]).toEqual([
      posted.microseconds,
      2,
      77,
    ]);

    await until(async () => (await twin(device)).config.reads.length > 0);
    expect((await twin(device)).notifications).toMatchObject({ posted: 1, handled: 0 });
    await client.ask('write', { device, address: ring + 8, data: words(0) });
    await until(async () => (await twin(device)).notifications.handled === 1);
  });

  it('crash on a write to an open send buffer, and start again with nothing', async () => {
    const device = 'bare-1';
    const client = await attached(device);
    const { sendBuffer } = await fetchByPointers(client, device, 'settings', 1);
    expect(
      await client.exchange([
        { op: 'write', device, address: sendBuffer, data: 'x' },
        { op: 'call', device, call: 'microseconds' },
      ]),
    ).toMatchObject([failure('bad-input', /crashed/), failure('unavailable')]);
    await client.take({ event: 'stopped', device });
    await client.take({ event: 'started', device });
    expect(await read(client, device, RAM, 8192)).toEqual(Buffer.alloc(8192));
    await until(async () => (await twin(device)).crashes === 1);
    expect(await twin(device)).toMatchObject({ channels: [], handles: { network: 0, notification: 0 } });
  });

  it('share one socket, and each reads its own keys alone', async () => {
    const client = await remote();
    const devices = (await client.ask('attach', { count: 50, group: 'spares' })).devices.map((d) => d.device);
    expect(await attachedCount()).toBe(50);
    for (const device of ['spares-7', 'spares-8'])
      await send('PUT', `f/configs/own?device=${device}`, device);
    const replies = await Promise.all(
      devices.map(async (device) =>
        client.fetch(device, await client.connect(device), [{ key: 'own', scope: 'DEVICE' }]),
      ),
    );
    expect(replies.map(([{ result, value }]) => (result === 'OK' ? value : result))).toEqual(
      devices.map((device) => (['spares-7', 'spares-8'].includes(device) ? device : 'KEYNOTFOUND')),
    );
  });

  it('get their events in batches if they ask, though they fetch different keys at once', async () => {
    const client = await remote();
    const devices = ['spares-1', 'spares-2', 'spares-3', 'spares-4'];
    const keys = ['settings', 'settings', 'none', 'settings'];
    await client.ask('attach', { devices, batch: true });
    const channels = [];
    for (const device of devices)
      channels.push(
        await client.call(device, 'openChannel', { ...(await client.connect(device)), type: 'CONFIGFETCH' }),
      );
    const callAll = (call, more = () => []) =>
      client.exchange(
        devices.map((device, n) => ({ op: 'call', device, call, args: [channels[n], ...more(n)] })),
      );
    await callAll('sendConfigRequest', (n) => [[keys[n]]]);
    const events = () => client.frames.flatMap((frame) => frame.events);
    await until(() => events().length === 4);
    expect(events()).toMatchObject(devices.map((device) => ({ event: 'notification', device })));
    expect(client.frames.map(({ event }) => event)).toEqual(['batch']);
    const replies = await callAll('readConfigReply');
    expect(replies.map(({ result }) => result[0].value)).toEqual([
      '{"rate":5}',
      '{"rate":5}',
      '',
      '{"rate":5}',
    ]);
  });

  it('fetch in one call, which reads the reply and closes the channel', async () => {
    const device = 'fresh-0';
    const client = await attached(device);
    const connection = { ...(await client.connect(device)), tag: 9 };
    const keys = ['settings', { key: 'api-key', store: 'SECRET' }];
    const request = (...args) => ({ op: 'call', device, call: 'fetchConfig', args });
    // Only the last is answered, as each abandons the one before.
    const answers = await client.exchange([
      request({ ...connection, network: 1 }, keys),
      request(connection, null),
      request(connection, ['none']),
      request(connection, keys),
    ]);
    const opened = { result: expect.any(Number) };
    expect(answers).toMatchObject([
      { result: 'INVALIDHANDLE' },
      failure('bad-input', /list/),
      opened,
      opened,
    ]);
    expect(await client.take({ type: 'CHANNELDATAREADABLE', tag: 9 })).toMatchObject({
      reply: [{ value: '{"rate":5}' }, { value: '*'.repeat(Buffer.byteLength(SECRET)) }],
    });
    await until(async () => (await twin(device)).config.reads.length > 0);
    expect(await twin(device)).toMatchObject({ channels: [], notifications: { posted: 1, handled: 1 } });
  });

  it('hear of a fetch in one call whose channel dies', async () => {
    const device = 'cut-0';
    const client = await attached(device);
    const connection = await client.connect(device);
    await inject({ kind: 'server-reset', group: 'cut', for: '1h' });
    await client.call(device, 'fetchConfig', connection, ['settings']);
    expect(await client.take({ type: 'CHANNELNOTCONNECTED' })).toMatchObject({ reply: 'CHANNELCLOSED' });
  });

  it('answer a list with a list, in order, past a request that fails', async () => {
    const device = 'bare-2';
    expect(
      await (
        await remote()
      ).exchange([
        { id: 'a', op: 'attach', devices: [device] },
        { id: 2, op: 'write', device, address: RAM, data: 'hé' },
        { id: 3, op: 'read', device: 'bare-3', address: RAM, length: 1 },
        { id: 4, op: 'read', device, address: RAM, length: 4 },
        { id: 5, op: 'detach' },
      ]),
    ).toMatchObject([
      { id: 'a', result: { devices: [{ device }] } },
      { id: 2, result: null },
      { id: 3, ...failure('not-found') },
      { id: 4, result: { base64: Buffer.from('hé\0').toString('base64') } },
      { id: 5, result: { detached: 1 } },
    ]);
  });

  it('have one client at a time, and are attached all or none', async () => {
    const [first, second] = [await attached('bare-2'), await remote()];
    expect(
      await second.exchange([
        { op: 'attach', devices: ['bare-3', 'bare-2'] },
        { op: 'attach', devices: ['bare-3', 'bare-8'] },
        { op: 'attach', count: 8, group: 'bare' },
        { op: 'call', device: 'bare-2', call: 'sid' },
        { op: 'detach', devices: ['bare-2'] },
      ]),
    ).toMatchObject(['conflict', 'not-found', 'conflict', 'not-found', 'not-found'].map((c) => failure(c)));
    expect(await attachedCount()).toBe(1);
    await first.ask('detach', { devices: ['bare-2'] });
    expect((await second.ask('attach', { count: 8, group: 'bare' })).devices).toHaveLength(8);
  });

  it.each([
    ['detaches', 'pollers-0', (client) => client.ask('detach')],
    ['vanishes', 'pollers-1', (client) => client.socket.terminate()],
  ])('go back to their firmware when the client %s', async (_, device, leave) => {
    const client = await attached(device);
    await until(async () => (await twin(device)).restarts === 1);
    const { config, handles } = await twin(device);
    expect(handles).toEqual({ network: 0, notification: 0 });
    await leave(client);
    await until(async () => (await twin(device)).config.outcomes.OK > config.outcomes.OK);
    expect(await twin(device)).toMatchObject({ restarts: 2, boots: 1, crashes: 0 });
  });

  it('stop and start with their power, and lose their handles', async () => {
    const device = 'victim-0';
    const client = await attached(device);
    const { center } = await client.connect(device);
    await send('PATCH', 'f/live?devices=0&group=victim');
    await client.take({ event: 'stopped', device });
    expect(await client.exchange({ op: 'call', device, call: 'sid' })).toMatchObject(failure('unavailable'));
    await send('PATCH', 'f/live?devices=1&group=victim');
    await client.take({ event: 'started', device });
    const stale = await client.exchange({ op: 'call', device, call: 'closeNotifications', args: [center] });
    expect(stale).toMatchObject(failure('bad-input', /INVALIDHANDLE/));
  });

  it.each([
    { kind: 'power-cut', for: '50ms' },
    { kind: 'kernel-crash' },
    { kind: 'update-rollout', download: '10ms', firmware: 'config-poller' },
  ])('are told of a $kind, and stay with their client', async (fault) => {
    const client = await attached('victim-0');
    await inject({ ...fault, group: 'victim' });
    await until(() => client.frames.length >= 2);
    expect(client.frames).toEqual(['stopped', 'started'].map((event) => ({ event, device: 'victim-0' })));
    expect(await client.call('victim-0', 'sid')).toMatch(/^UV[0-9a-f]{32}$/);
  });

  it('lose their channels in an outage, and are told', async () => {
    const device = 'victim-0';
    const client = await attached(device);
    const connection = await client.connect(device);
    const channel = await client.call(device, 'openChannel', { ...connection, type: 'HTTP', tag: 9 });
    await inject({ kind: 'network-outage', for: '50ms', group: 'victim' });
    await client.take({ type: 'CHANNELNOTCONNECTED', tag: 9 });
    await client.take({ type: 'NETWORKSTATUSCHANGED' });
    expect(await client.call(device, 'closureReason', channel)).toBe('NETWORKDISCONNECTED');
  });
});

describe('a secret', () => {
  const STARS = '*'.repeat(Buffer.byteLength(SECRET));
  const allRam = async (client, device) =>
    Buffer.concat(
      await Promise.all(Array.from({ length: 8 }, (_, n) => read(client, device, RAM + n * 65536, 65536))),
    );

  it('arrives as a star for each byte, by either kind of call', async () => {
    const client = await attached('bare-4', 'bare-5');
    const keys = [{ key: 'api-key', store: 'SECRET' }];
    expect(await client.fetch('bare-4', await client.connect('bare-4'), keys)).toEqual([
      { result: 'OK', value: STARS },
    ]);
    expect((await fetchByPointers(client, 'bare-5', 'api-key', 0)).value).toBe(STARS);
    const ram = await allRam(client, 'bare-5');
    expect([ram.includes(STARS), ram.includes('zebra')]).toEqual([true, false]);
  });

  it('is not left in the RAM of firmware that has read it', async () => {
    await until(async () => (await twin('keepers-0')).config.reads.length > 0);
    const ram = await allRam(await attached('keepers-0'), 'keepers-0');
    expect([ram.length, ram.findIndex((byte) => byte !== 0)]).toEqual([512 * 1024, -1]);
  });
});

describe('a bad frame', () => {
  const device = 'bare-6';
  const call = (name, ...args) => ({ op: 'call', device, call: name, args });
  it.each([
    ['that is not JSON', '{"op":', /not JSON/],
    ['of bytes', Buffer.from([0xff, 0, 0xfe]), /not JSON/],
    ['that is no object', 'null', /JSON object/],
    ['that is nested deeply', '['.repeat(50_000) + ']'.repeat(50_000), /nested/],
    ['without an op', {}, /^op: is missing/],
    ['with an unknown op', { op: 'constructor' }, /^op: /],
    ['with an unknown field', { op: 'attach', cuont: 1 }, /Did you mean "count"/],
    ['that attaches in two ways', { op: 'attach', devices: [], count: 1 }, /either/],
    ['that attaches too many', { op: 'attach', count: 50_001 }, /^count: /],
    ['with an unknown group', { op: 'attach', group: 'other' }, /^group: /],
    ['with an unknown call', call('__proto__'), /^call: /],
    ['with too few arguments', call('mvOpenChannel', RAM), /takes 2/],
    ['with text for a pointer', call('mvGetWallTime', 'x'), /^args\[0\]: /],
    ['with null for options', call('openChannel', null), /^openChannel: /],
    ['that asks for too much RAM', call('setupNotifications', { slots: 1e9 }), /512 KiB/],
    ['that reads too much', { op: 'read', device, address: RAM, length: 65_537 }, /^length: /],
    ['with bad Base64', { op: 'write', device, address: RAM, data: { base64: '!' } }, /Base64/],
  ])('%s is answered, and leaves the socket open', async (_, frame, message) => {
    const client = await attached(device);
    expect(await client.exchange(frame)).toMatchObject(failure('bad-input', message));
    expect(await client.call(device, 'sid')).toMatch(/^UV/);
  });

  it('with over 1,000 requests is not run', async () => {
    const client = await remote();
    expect(await client.exchange(Array(1001).fill({ op: 'attach' }))).toMatchObject(failure('too-large'));
    expect(await attachedCount()).toBe(0);
    expect(await client.exchange(Array(1000).fill({ op: 'detach' }))).toHaveLength(1000);
  });

  it('is run only until its replies pass 4 MiB', async () => {
    const client = await attached(device);
    const replies = await client.exchange(
      Array(60).fill({ op: 'read', device, address: RAM, length: 65_536 }),
    );
    // In Base64, 48 times 64 KiB is 4 MiB.
    expect(replies.map(({ error }) => error?.code)).toEqual([...Array(48), ...Array(12).fill('too-large')]);
  });

  it('of over 1 MiB closes the socket', async () => {
    const client = await attached(device);
    client.socket.send(' '.repeat(1024 * 1024 + 1));
    expect((await client.closed).closeCode).toBe(1009);
  });
});

let lastSeq = 0;
const report = (fleet, ...events) =>
  send(
    'POST',
    `${fleet}/events`,
    jsonLines(events.map((event) => ({ boot: 1, seq: lastSeq++, at: '2031-03-04T00:00:00Z', ...event }))),
  );
const became = (device, status, labels) => ({ device, type: 'network.status-changed', status, labels });
const NORTH = { region: 'north', carrier: 'alpha' };

describe('the twin feed', () => {
  const SEEN = {
    '': [0, 1, 2, 3, 4, 5, 6],
    'device=a': [0, 3, 4, 5, 6],
    'device=b&device=c': [1, 2],
    'status=CONNECTED': [0, 3, 4],
    'status=CONNECTING&status=DELIBERATELYOFFLINE': [1, 2, 4, 5, 6],
    'label=region=north': [0, 1, 3, 4, 5],
    'label=region=north&label=carrier=beta': [1],
    'changed=network': [0, 1, 2, 4],
    'changed=labels&changed=crashes&device=a': [0, 3, 5, 6],
  };
  const STEPS = [
    became('a', 'CONNECTED', NORTH),
    became('b', 'CONNECTING', { ...NORTH, carrier: 'beta' }),
    became('c', 'DELIBERATELYOFFLINE'),
    { device: 'a', type: 'application.crashed' },
    became('a', 'CONNECTING'),
    { device: 'a', type: 'device.labelled', labels: { region: 'south' } },
    { device: 'a', type: 'application.crashed' },
  ];
  const feeds = {};
  const stored = [];

  beforeAll(async () => {
    await report('fed', became('earlier', 'CONNECTED', NORTH));
    for (const query of Object.keys(SEEN)) feeds[query] = await open(`fed/changes?${query}`);
    await report('elsewhere', became('a', 'CONNECTED', NORTH));
    for (const [index, step] of STEPS.entries()) {
      const seq = STEPS.slice(0, index).filter(({ device }) => device === step.device).length;
      // The second is a duplicate, which changes nothing.
      for (let times = 0; times < 2; times++) await report('fed', { ...step, seq });
      const { body } = await send('GET', `fed/devices/${step.device}`);
      stored.push({ ...body, at: undefined, warnings: undefined });
    }
    await send('DELETE', 'fed');
    await Promise.all(Object.values(feeds).map(({ closed }) => closed));
  });

  it.each(Object.entries(SEEN))('with "%s" has the changes %j', (query, steps) => {
    const changes = feeds[query].frames.slice(0, -1);
    expect(changes).toMatchObject(steps.map((step) => ({ event: 'changed', device: STEPS[step].device })));
    expect(changes.map((change) => change.twin)).toEqual(steps.map((step) => stored[step]));
  });

  it('names the fields that differ', () => {
    expect(feeds[''].frames.slice(3, 6).map(({ changed }) => changed)).toEqual([
      ['crashes'],
      ['network'],
      ['labels'],
    ]);
  });

  it('ends with its fleet', async () => {
    expect(await feeds[''].closed).toMatchObject({
      closeCode: 1008,
      last: { event: 'closed', ...failure('not-found', /deleted/) },
    });
  });

  it('follows a live device', async () => {
    const feed = await open('f/changes?device=bare-7&changed=handles');
    await (await attached('bare-7')).call('bare-7', 'setupNotifications');
    expect((await feed.take({ event: 'changed' })).twin.handles).toEqual({ network: 0, notification: 1 });
  });

  it('ends if it is sent a frame', async () => {
    const feed = await open('f/changes');
    feed.socket.send('{}');
    expect(await feed.closed).toMatchObject({ closeCode: 1008, last: failure('bad-input') });
  });
});

describe('opening a socket', () => {
  const bearer = (token) => ({
    protocols: ['fleet-twin', `bearer.${Buffer.from(token).toString('base64url')}`],
  });

  describe.each(['live/devices', 'changes'])('at %s', (route) => {
    it.each([
      ['no token', {}],
      ['a wrong token', { headers: { authorization: 'Bearer wrong' } }],
      ['a wrong token as a protocol', bearer(`${TOKEN}x`)],
      ['an empty token as a protocol', bearer('')],
    ])('with %s gets 401, whether or not the fleet exists', async (_, options) => {
      for (const fleet of ['f', 'none'])
        expect(await openSocket(server, `fleets/${fleet}/${route}`, options)).toMatchObject({
          status: 401,
          body: failure('unauthorized'),
        });
    });

    it('takes the token as a protocol, and does not send it back', async () => {
      const client = await openSocket(server, `fleets/f/${route}`, bearer(TOKEN));
      expect(client.socket.protocol).toBe('fleet-twin');
      await client.close();
    });

    it("from another site's page gets 403", async () => {
      const headers = { ...AUTHORIZED, origin: 'https://other.example' };
      expect((await openSocket(server, `fleets/f/${route}`, { headers })).status).toBe(403);
    });

    it('without an upgrade gets 400', async () => {
      expect((await send('GET', `f/${route}`)).body).toMatchObject(failure('bad-input', /WebSocket/));
    });
  });

  it.each([
    ['none/changes', 404],
    ['none/live/devices', 404],
    ['imported/live/devices', 409],
    ['f/changes?status=ASLEEP', 400],
    ['f/changes?changed=colour', 400],
    ['f/changes?label=north', 400],
    ['f/changes?devcie=a', 400],
  ])('at %s gets %i', async (path, status) => {
    await report('imported', became('a', 'CONNECTED'));
    expect((await openSocket(server, `fleets/${path}`, { headers: AUTHORIZED })).status).toBe(status);
  });

  it('is not what an offer of h2c does, whose body is read', async () => {
    const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
    await send('PUT', 'f/configs/offered', 'with a body', headers);
    expect((await send('GET', 'f/configs/offered', undefined, headers)).body.value).toBe('with a body');
  });
});

describe('a client that does not read', () => {
  const TOO_SLOW = { closeCode: 1013, last: { event: 'closed', ...failure('too-slow') } };

  it('is told and loses its devices, while another carries on', async () => {
    const [slow, other] = [await attached('bare-2'), await attached('bare-3')];
    slow.socket.pause();
    const reads = Array(40).fill({ op: 'read', device: 'bare-2', address: RAM, length: 65_536 });
    // How much the system's buffers take first is not known.
    for (let frames = 0; frames < 40 && (await attachedCount()) === 2; frames++)
      slow.exchange(reads).catch(() => undefined);
    await until(async () => (await attachedCount()) === 1);
    slow.socket.resume();
    expect(await slow.closed).toMatchObject(TOO_SLOW);
    await other.ask('attach', { devices: ['bare-2'] });
    expect(await other.call('bare-3', 'sid')).toMatch(/^UV/);
  });

  it('is told and dropped from the feed, while another gets every change', async () => {
    const devices = Array.from({ length: 200 }, (_, index) => `d${index}`);
    const labels = Object.fromEntries(Array.from({ length: 32 }, (_, key) => [key, '€'.repeat(256)]));
    await report('wide', ...devices.map((device) => became(device, 'CONNECTED', labels)));
    const [slow, other] = [await open('wide/changes'), await open('wide/changes')];
    slow.socket.pause();
    // A round is 5 MB, so these pass the limit and the system's buffers together.
    for (let round = 1; round <= 7; round++) {
      await report('wide', ...devices.map((device) => ({ device, type: 'application.crashed' })));
      await until(() => other.frames.length === devices.length);
      expect(other.frames.splice(0).every((frame) => frame.twin.crashes === round)).toBe(true);
    }
    slow.socket.resume();
    expect(await slow.closed).toMatchObject(TOO_SLOW);
  });
});

it('leaves a notification unhandled until a client that acknowledges says so', async () => {
  const client = await remote();
  const [{ device }] = (await client.ask('attach', { acknowledge: true })).devices;
  expect((await twin(device)).labels.firmware).toBe('none');
  const connection = await client.connect(device);
  const channel = await client.call(device, 'openChannel', { ...connection, type: 'CONFIGFETCH', tag: 77 });
  await client.call(device, 'sendConfigRequest', channel, ['settings']);
  const { address } = await client.take({ tag: 77 });
  await client.call(device, 'closeChannel', channel);
  await client.ask('handled', { device, address });
  const types = await until(async () => {
    const { events } = (await send('GET', `f/devices/${device}/timeline`)).body;
    const own = events
      .filter((event) => event.tag === 77 || event.channel === channel)
      .map(({ type }) => type);
    return own.includes('notification.handled') && own;
  });
  expect(types.slice(-3)).toEqual(['notification.posted', 'channel.closed', 'notification.handled']);
});

describe('a socket is told why it ends', () => {
  it('when the run stops, which the feed outlasts until the fleet is replaced', async () => {
    const scenario = JSON.stringify({ groups: [group('m', 1)] });
    await send('POST', 'brief/live', scenario);
    const [client, feed] = [await open('brief/live/devices'), await open('brief/changes')];
    await client.ask('attach');
    await send('DELETE', 'brief/live');
    expect(await client.closed).toMatchObject({ closeCode: 1001, last: failure('unavailable', /ended/) });
    await send('POST', 'brief/live?replace=true', scenario);
    expect(await feed.closed).toMatchObject({ closeCode: 1008, last: failure('not-found', /replaced/) });
  });

  it('when the server stops', async () => {
    const both = [await attached('bare-0'), await open('f/changes?device=none')];
    expect((await server.stop('SIGTERM')).code).toBe(0);
    for (const { closed } of both)
      expect(await closed).toMatchObject({ closeCode: 1001, last: failure('unavailable') });
  });
});

import { join } from 'node:path';
import { jsonLines, PUMP_EVENTS, until, Workspace } from './support/product';

const here = new Workspace();
let server;
beforeAll(async () => {
  here.write(
    'firmware/hog.js',
    `import { idle } from 'fleet-twin/firmware';
    export default function* () {
      for (;;) {
        yield idle(1000);
        for (const end = performance.now() + 3; performance.now() < end; );
      }
    }`,
  );
  // The event has only the size of a message, which is enough to tell two values apart.
  here.write(
    'firmware/echo.js',
    `import { connect, fetchConfig, idle } from 'fleet-twin/firmware';
    export default function* (device) {
      device.startLogging();
      const connection = connect(device);
      for (let last; ; yield idle(150000)) {
        const value = (yield* fetchConfig(device, connection, ['settings']))[0].value;
        if (value && value !== last) device.log((last = value));
      }
    }`,
  );
  server = await here.serve({ FLEET_TWIN_FIRMWARE_DIR: join(here.directory, 'firmware') });
});

// A device may open 8 channels in a second, which these periods stay under.
const POLLING = { every: '200ms', arrivals: 'fixed', retry: { policy: 'fixed', base: '150ms' } };
const pollers = (name, devices, options) => ({
  name,
  devices,
  network: 'ideal',
  firmware: 'config-poller',
  with: { ...POLLING, ...options },
});
const scenario = (groups, rest) => JSON.stringify({ groups, ...rest });
const SMALL = scenario([pollers('m', 2)]);

const start = (fleet, text) => server.post(`fleets/${fleet}/live`, text);
const status = (fleet) => server.get(`fleets/${fleet}/live`);
const resize = (fleet, query) => server.send('PATCH', `/api/fleets/${fleet}/live?${query}`);
const inject = (fleet, fault) => server.post(`fleets/${fleet}/live/faults`, JSON.stringify(fault));
const stop = async (fleet) => (await server.send('DELETE', `/api/fleets/${fleet}/live`)).body;
const twin = (fleet, device) => server.get(`fleets/${fleet}/devices/${device}`);
const timeline = async (fleet, device) =>
  (await server.get(`fleets/${fleet}/devices/${device}/timeline`)).events;
const ofType = (events, type) => events.filter((event) => event.type === type);
const sizes = ({ live }) => live.groups.map(({ devices }) => devices);
const isLive = (command) =>
  until(() => command.output.stderr.includes('is live') || command.child.exitCode !== null);

describe('a run that is started and stopped', () => {
  let before, after, report, events;
  beforeAll(async () => {
    before = Date.now();
    await start('plain', scenario([pollers('m', 3)], { start: '2031-03-04T00:00:00Z', duration: '2h' }));
    await until(async () => (await twin('plain', 'm-0')).config.outcomes.OK >= 2);
    report = await stop('plain');
    after = Date.now();
    events = await timeline('plain', 'm-0');
  });

  it('dates its events by the wall clock, whatever start the scenario gives', () => {
    const times = events.map(({ at }) => Date.parse(at));
    // The two processes read the clock in different ways.
    expect(Math.min(...times)).toBeGreaterThan(before - 100);
    expect(Math.max(...times)).toBeLessThan(after + 100);
    expect(Date.parse(report.live.until) - Date.parse(report.start)).toBe(2 * 3600_000);
  });

  it('announces the reply to a fetch as CHANNELDATAREADABLE, before the device reads it', () => {
    const first = events.slice(
      events.findIndex(({ type }) => type === 'config.requested'),
      events.findIndex(({ type }) => type === 'config.read') + 1,
    );
    expect(first.filter(({ notification }) => notification)).toMatchObject([
      { type: 'notification.posted', notification: 'CHANNELDATAREADABLE' },
      { type: 'notification.handled', notification: 'CHANNELDATAREADABLE' },
    ]);
    expect(ofType(first, 'config.fetch-ended')).toMatchObject([{ outcome: 'OK' }]);
    expect(first.at(-1)).toMatchObject({ key: 'settings', version: 1 });
  });

  it('has stored exactly the events that it reports', async () => {
    expect(report.digest).toMatch(/^\w{16}$/);
    expect(await server.post('fleets/plain/verify')).toMatchObject({
      ok: true,
      devices: 3,
      events: report.events,
      digest: report.digest,
    });
    expect(await server.get('fleets/plain')).toMatchObject({ source: 'live', state: 'ready' });
  });

  it.each([
    ['GET', ''],
    ['PATCH', '?devices=1'],
    ['POST', '/faults', 'kind: kernel-crash'],
    ['DELETE', ''],
  ])('can no longer be steered by %s', async (method, rest, body = undefined) => {
    expect(await server.send(method, `/api/fleets/plain/live${rest}`, body)).toMatchObject({
      status: 409,
      body: { error: { message: expect.stringContaining('not running live') } },
    });
    expect((await server.send(method, `/api/fleets/none/live${rest}`, body)).status).toBe(404);
  });
});

it('resizes up, down and up again, as a whole or by group', async () => {
  await start('sized', scenario([pollers('a', 2), pollers('b', 1)]));
  const powered = async (...devices) =>
    (await Promise.all(devices.map((device) => twin('sized', device)))).map((each) => each.powered);

  expect(sizes((await resize('sized', 'devices=9')).body)).toEqual([6, 3]);
  expect(await server.get('fleets/sized/state')).toMatchObject({ devices: 9, network: { CONNECTED: 9 } });

  expect(sizes((await resize('sized', 'devices=3')).body)).toEqual([2, 1]);
  expect(await powered('a-1', 'a-2', 'a-5', 'b-0', 'b-1')).toEqual([true, false, false, true, false]);

  expect(sizes((await resize('sized', 'devices=4&group=b')).body)).toEqual([2, 4]);
  expect(await powered('a-2', 'b-1', 'b-3')).toEqual([false, true, true]);
  const boots = await Promise.all(['b-0', 'b-1', 'b-3'].map((device) => twin('sized', device)));
  expect(boots.map((each) => each.boots)).toEqual([1, 2, 1]);
  await until(async () => (await twin('sized', 'b-1')).config.requests > boots[1].config.requests);

  const { digest } = await stop('sized');
  expect(await server.post('fleets/sized/verify')).toMatchObject({ ok: true, devices: 10, digest });
});

it('aims a fault at the devices that are in service when it starts', async () => {
  await start('aimed', scenario([pollers('a', 4), pollers('b', 2)]));
  const { faults } = await inject('aimed', { kind: 'network-outage', for: '30m', group: 'a', share: '50%' });
  expect(faults).toMatchObject([{ kind: 'network-outage', devices: 2 }]);
  await inject('aimed', { kind: 'power-cut', at: '30m', for: '1m' });
  await resize('aimed', 'devices=20&group=a');
  const { devices } = await server.get('fleets/aimed/devices', { status: 'CONNECTING' });
  expect(devices.map(({ device }) => device)).toEqual(Array(2).fill(expect.stringMatching(/^a-[0-3]$/)));
  expect((await server.get('fleets/aimed/state')).network.CONNECTED).toBe(20);
  await stop('aimed');
});

it('gives a device the value that was set a moment before, by the API or by a fault', async () => {
  const configs = [{ key: 'settings', value: 'a' }];
  await start(
    'fresh',
    scenario([{ name: 'm', devices: 1, network: 'ideal', firmware: './echo.js' }], { configs }),
  );
  const logged = (count) => until(async () => (await twin('fresh', 'm-0')).logMessages === count);
  await logged(1);
  await server.send('PUT', '/api/fleets/fresh/configs/settings', 'bbb');
  await logged(2);
  await inject('fresh', { kind: 'config-change', key: 'settings', value: 'ccccc' });
  await logged(3);
  await stop('fresh');

  expect(ofType(await timeline('fresh', 'm-0'), 'log.written').map(({ bytes }) => bytes)).toEqual([1, 3, 5]);
  expect(await server.get('fleets/fresh/configs/settings')).toMatchObject({ value: 'ccccc', version: 3 });
});

describe('trouble at the config service', () => {
  it.each([
    ['ABANDONED', 'cloud-brownout', { slowdown: 10_000 }, 300_000],
    ['SERVERERROR', 'cloud-outage', {}, 0],
  ])('shows as %s in a %s, and is retried after the pause', async (outcome, kind, settings, waitUs) => {
    const group = pollers('m', 1, { timeout: waitUs ? '300ms' : '10s' });
    await start(
      kind,
      scenario([{ ...group, clock: { drift: '0ppm' } }], {
        cloud: { config: { service: '1s' } },
        faults: [{ kind, at: '0s', for: '30m', service: 'config', ...settings }],
      }),
    );
    await until(async () => (await twin(kind, 'm-0')).config.outcomes[outcome] >= 3);
    const { fetches } = await stop(kind);
    expect(fetches.OK).toBe(0);

    const events = await timeline(kind, 'm-0');
    const [ended, requested] = ['config.fetch-ended', 'config.requested'].map((type) => ofType(events, type));
    expect(ended.slice(0, 3).map((event) => event.outcome)).toEqual([outcome, outcome, outcome]);
    if (waitUs) expect(ended[0].latencyUs).toBe(waitUs);
    for (const retry of [1, 2])
      expect(Date.parse(requested[retry].at) - Date.parse(ended[retry - 1].at)).toBeCloseTo(150, -1);
    expect(ofType(events, 'network.status-changed').at(-1).status).toBe('CONNECTED');
  });

  it('ends with its fault, and the retry then succeeds', async () => {
    const faults = [{ kind: 'cloud-outage', at: '0s', for: '500ms', service: 'config' }];
    await start('mended', scenario([pollers('m', 1)], { faults }));
    await until(async () => (await twin('mended', 'm-0')).config.outcomes.OK > 0);
    await stop('mended');
    const outcomes = ofType(await timeline('mended', 'm-0'), 'config.fetch-ended').map((e) => e.outcome);
    expect(outcomes.join()).toMatch(/^(SERVERERROR,)+OK(,OK)*$/);
  });
});

describe('while a run lasts', () => {
  beforeAll(() => start('busy', SMALL));
  afterAll(() => stop('busy'));

  const CHANGE = 'kind: config-change, key: settings, value: x';
  it.each([
    ['', /must be a mapping/],
    ['{ kind: earthquake }', /^fault\.kind: "earthquake"/],
    ['{ kind: network-outage }', /^fault\.for: is missing/],
    ['{ kind: network-outage, for: 10 }', /^fault\.for: "10" has no unit/],
    ['{ kind: network-outage, for: 1s, share: 140% }', /^fault\.share: /],
    ['{ kind: network-outage, for: 1s, group: other }', /^fault\.group: .*"other"/],
    ['{ kind: network-outage, for: 1s, at: 2h }', /^fault\.at: is after the end/],
    ['{ kind: update-rollout, firmware: ./none.js }', /^fault\.firmware: /],
    [`{ ${CHANGE}, share: 50% }`, /^fault\.share: .*whole account/],
    [`{ ${CHANGE}, group: m }`, /^fault\.group: .*whole account/],
    [`{ ${CHANGE}, labels: { group: m } }`, /^fault\.labels: .*whole account/],
    [`{ ${CHANGE}, over: 1s }`, /^fault\.over: .*whole account/],
    [`{ ${CHANGE}, for: 1s }`, /^fault\.for: .*rest of the run/],
    [`{ ${CHANGE}, scope: DEVICE }`, /^fault\.scope: .*whole account/],
  ])('the fault "%s" is refused, and does nothing', async (fault, message) => {
    expect(await server.send('POST', '/api/fleets/busy/live/faults', fault)).toMatchObject({
      status: 400,
      body: { error: { message: expect.stringMatching(message) } },
    });
    expect((await status('busy')).faults).toEqual([]);
  });

  it.each([
    ['', /^devices: is missing/],
    ['devices=-1', /^devices: "-1"/],
    ['devices=1.5', /^devices: "1.5"/],
    ['devices=2000001', /^devices: .*2,?000,?000/],
    ['devices=3&group=other', /^group: .*"other"/],
  ])('the size "%s" is refused, and does nothing', async (query, message) => {
    expect(await resize('busy', query)).toMatchObject({
      status: 400,
      body: { error: { message: expect.stringMatching(message) } },
    });
    expect(sizes(await status('busy'))).toEqual([2]);
  });

  it.each([
    ['verified', 'POST', '/verify', undefined],
    ['deleted', 'DELETE', '', undefined],
    ['replaced', 'POST', '/live?replace=true', SMALL],
  ])('its fleet cannot be %s', async (_, method, rest, body) => {
    expect(await server.send(method, `/api/fleets/busy${rest}`, body)).toMatchObject({
      status: 409,
      body: { error: { message: expect.stringContaining('live stop') } },
    });
  });

  it('an import is told to go elsewhere, as stopping the run would not help it', async () => {
    expect(await server.send('POST', '/api/fleets/busy/events', jsonLines(PUMP_EVENTS))).toMatchObject({
      status: 409,
      body: { error: { message: expect.stringContaining('Import into another') } },
    });
  });
});

it('refuses a scenario whose config-change is for only some devices, and makes no fleet', async () => {
  const faults = [{ kind: 'config-change', at: '1s', key: 'settings', value: 'x', share: '50%' }];
  const refusal = await server.send('POST', '/api/fleets/some/live', scenario([pollers('m', 2)], { faults }));
  expect(refusal.body.error.message).toMatch(/faults\[0\]\.share: .*whole account/);
  expect((await server.send('GET', '/api/fleets/some')).status).toBe(404);
});

it('says how far behind a run is that cannot keep pace', async () => {
  const { job } = await start('slow', scenario([{ name: 'm', devices: 1, firmware: './hog.js' }]));
  await until(async () => (await server.get(`jobs/${job}`)).progress?.behindMs > 300);
  const asked = Date.now();
  const { start: began, end, live } = await status('slow');
  const answered = Date.now();
  // Each millisecond of the run takes at least three.
  expect(live.behindMs).toBeGreaterThan(Date.parse(end) - Date.parse(began));
  expect(Date.parse(end) + live.behindMs).toBeGreaterThan(asked - 100);
  expect(Date.parse(end) + live.behindMs).toBeLessThan(answered + 100);
  expect((await stop('slow')).live.behindMaxMs).toBeGreaterThanOrEqual(live.behindMs);
});

describe('the commands', () => {
  it('leave a fleet in a server, and steer it', async () => {
    const file = here.write('two.json', scenario([pollers('a', 1), pollers('b', 1)]));
    await here.json('simulate', file, '--fleet', 'left', '--live', '--detach', '--devices', '4');
    expect(sizes(await here.json('live', 'resize', 'left', '3', '--group', 'b'))).toEqual([2, 3]);
    const injected = await here.run('live', 'inject', 'left', 'power-cut', 'for=30m', 'labels.group=b');
    expect(injected).toMatchObject({ code: 0, stdout: expect.stringMatching(/power-cut.* 3 devices/) });
    expect((await server.get('fleets/left/state')).network).toMatchObject({
      CONNECTED: 2,
      DELIBERATELYOFFLINE: 3,
    });
    expect(await here.json('live', 'stop', 'left')).toMatchObject({ fleet: 'left', devices: 5 });
    expect(await here.run('live', 'status', 'left')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('not running live'),
    });
  });

  it('replace a fleet only if told to: its events at the start, and not a value that was set', async () => {
    await server.post('fleets/old/events', jsonLines(PUMP_EVENTS));
    await server.send('PUT', '/api/fleets/old/configs/settings', 'mine');
    expect((await server.send('POST', '/api/fleets/old/live', SMALL)).status).toBe(409);

    const file = here.write('small.json', SMALL);
    const { warnings } = await here.json(
      'simulate',
      file,
      '--fleet',
      'old',
      '--live',
      '--detach',
      '--replace',
    );
    expect(warnings).toEqual([expect.stringContaining('settings')]);
    const { devices } = await server.get('fleets/old/devices');
    expect(devices.map(({ device }) => device)).toEqual(['m-0', 'm-1']);
    expect((await server.get('fleets/old/configs/settings')).value).toBe('mine');
    await stop('old');
  });
});

describe('without a server', () => {
  const simulate = (alone, ...rest) =>
    alone.start(['simulate', alone.write('s.json', SMALL), '--fleet', 'f', '--live', '--json', ...rest]);

  it.concurrent('a run serves other commands, and Ctrl-C is its ordinary end', async () => {
    const alone = new Workspace();
    const run = simulate(alone);
    await isLive(run);
    expect(sizes(await alone.json('live', 'resize', 'f', '5'))).toEqual([5]);
    const { code, stdout } = await run.stop('SIGINT');
    expect([code, JSON.parse(stdout).devices]).toEqual([0, 5]);
  });

  it.concurrent('a run ends at its duration, and no sooner', async () => {
    const { code, stdout } = await simulate(new Workspace(), '--duration', '1s').ended;
    const { start: began, end } = JSON.parse(stdout);
    expect([code, Date.parse(end) - Date.parse(began)]).toEqual([0, 1000]);
    expect(Date.now()).toBeGreaterThanOrEqual(Date.parse(end));
  });

  it.concurrent('--detach is refused', async () => {
    const { code, stdout } = await simulate(new Workspace(), '--detach').ended;
    expect([code, JSON.parse(stdout).error.message]).toEqual([2, expect.stringContaining('needs a server')]);
  });
});

it('leaves a fleet stopped, whole and not resumed after kill -9', async () => {
  await start('killed', SMALL);
  await until(async () => (await twin('killed', 'm-0')).config.outcomes.OK > 0);
  await server.stop('SIGKILL');

  server = await here.serve();
  expect(await server.get('fleets/killed')).toMatchObject({ state: 'stopped', devices: 2 });
  expect(await server.get('fleets/killed/findings')).toEqual({ findings: [] });
  expect((await server.send('GET', '/api/fleets/killed/live')).status).toBe(409);
  expect(await server.post('fleets/killed/verify')).toMatchObject({ ok: true });
  expect((await twin('killed', 'm-0')).config.outcomes.OK).toBeGreaterThan(0);
});

it("carries more replies to the command's own firmware at once than a socket may hold", async () => {
  here.write(
    'once.js',
    `import { connect, fetchConfig } from 'fleet-twin/firmware';
    export default function* (device) {
      yield* fetchConfig(device, connect(device), Array(16).fill('big'), { receiveBytes: 70000, timeoutUs: 600e6 });
    }`,
  );
  const groups = [{ name: 'd', devices: 600, network: 'ideal', firmware: './once.js' }];
  const file = here.write(
    'big.json',
    scenario(groups, { configs: [{ key: 'big', value: 'x'.repeat(4096) }] }),
  );
  const command = here.start(['simulate', file, '--fleet', 'big', '--live']);
  await isLive(command);
  await until(async () => (await status('big')).fetches.OK === 600);
  expect((await command.stop('SIGINT')).code).toBe(0);
});

it('keeps the configs that were set during a first run that then came to nothing', async () => {
  const { run } = await server.post('fleets/failed/runs');
  await server.send('PUT', '/api/fleets/failed/configs/k', 'kept');
  await server.post(`runs/${run}/end?as=failed`);
  expect(await server.get('fleets/failed')).toMatchObject({ source: 'config', events: 0 });
  expect(await server.get('fleets/failed/configs/k')).toMatchObject({ value: 'kept' });
});

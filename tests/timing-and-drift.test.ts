import { jsonLines, until, Workspace } from './support/product';
import { openSocket } from './support/socket';

const here = new Workspace();
let server;
beforeAll(async () => {
  server = await here.serve();
});

const START = Date.parse('2031-03-04T00:00:00Z');
const time = (seconds) => new Date(START + seconds * 1000).toISOString();
const microseconds = (at) =>
  Date.parse(`${at.slice(0, 19)}Z`) * 1000 + Number(at.slice(20, -1).padEnd(6, '0'));

/** Steps are `[second, type, fields]`. Each `device.booted` begins a boot. */
function history(device, ...steps) {
  let [boot, seq] = [0, 0];
  return steps.map(([second, type, fields]) => {
    if (type === 'device.booted') [boot, seq] = [boot + 1, 0];
    return { device, boot, seq: seq++, at: time(second), type, ...fields };
  });
}

async function timelines(fleet) {
  const { devices } = await server.get(`fleets/${fleet}/devices`);
  const all = [];
  for (const { device } of devices)
    all.push((await server.get(`fleets/${fleet}/devices/${device}/timeline`)).events);
  return all;
}

const nearestRank = (values, percent) =>
  values.toSorted((a, b) => a - b)[Math.ceil((percent * values.length) / 100) - 1];

function spread(valuesMs, unanswered = 0) {
  const [p50Ms, p90Ms, p99Ms, maxMs] = [50, 90, 99, 100].map((p) => nearestRank(valuesMs, p) ?? null);
  const count = valuesMs.length;
  const minMs = count ? Math.min(...valuesMs) : null;
  const meanMs = count ? expect.closeTo(valuesMs.reduce((a, b) => a + b) / count, 2) : null;
  return { count, unanswered, minMs, p50Ms, p90Ms, p99Ms, maxMs, meanMs };
}

describe('the timing of imported events', () => {
  const timing = (query) => server.get('fleets/made/timing', query);
  const status = (second, name) => [second, 'network.status-changed', { status: name }];
  const fetched = (second, outcome, ms) => [
    second,
    'config.fetch-ended',
    { channel: 1, outcome, latencyUs: ms * 1000 },
  ];
  const posted = (second, result, statusCode, ms) => [
    second,
    'http.ended',
    { channel: 1, result, statusCode, latencyUs: ms * 1000 },
  ];
  const noted = (second, what, fields) => [
    second,
    `notification.${what}`,
    { notification: 'CHANNELDATAREADABLE', tag: 1, ...fields },
  ];
  const EVENTS = [
    ...history(
      'a',
      [0, 'device.booted', { labels: { region: 'north' } }],
      status(1, 'CONNECTING'),
      status(4, 'CONNECTED'),
      fetched(10, 'OK', 10),
      fetched(20, 'KEYNOTFOUND', 40),
      fetched(25, 'ABANDONED', 9000),
      [28, 'device.labelled', { labels: { region: 'south' } }],
      fetched(30, 'SERVERERROR', 20),
      status(40, 'CONNECTING'),
      status(50, 'DISCONNECTEDWITHLINKUP'),
      status(100, 'CONNECTED'),
      status(101, 'CONNECTED'),
      status(110, 'DELIBERATELYOFFLINE'),
      status(120, 'CONNECTING'),
      status(125, 'DELIBERATELYOFFLINE'),
      status(130, 'DISCONNECTEDWITHLINKUP'),
      status(132, 'CONNECTED'),
    ),
    ...history(
      'b',
      [0, 'device.booted'],
      [5, 'device.booted'],
      status(12, 'CONNECTED'),
      fetched(20, 'RESPONSETOOLARGE', 30),
      fetched(21, 'DISCONNECTED', 1),
      posted(22, 'OK', 200, 100),
      posted(23, 'OK', 503, 300),
      posted(24, 'REQUESTFAILED', 0, 200),
      posted(25, 'ABANDONED', 0, 9000),
      posted(26, 'DISCONNECTED', 0, 1),
      noted(27, 'posted'),
      noted(27, 'handled', { latencyUs: 21 }),
      noted(28, 'handled', { latencyUs: 1500 }),
      noted(29, 'overrun'),
      noted(29, 'dropped'),
      status(200, 'CONNECTING'),
    ),
  ];
  beforeAll(async () => {
    await server.post('fleets/made/events', jsonLines(EVENTS.slice(10).toReversed()));
    await server.post('fleets/made/events', jsonLines([...EVENTS, ...EVENTS]));
  });

  it('counts each reply once, good or bad, and the rest as unanswered', async () => {
    expect(await timing()).toMatchObject({
      fetch: { count: 4, unanswered: 2, minMs: 10, p50Ms: 20, p90Ms: 40, p99Ms: 40, maxMs: 40, meanMs: 25 },
      http: spread([100, 300, 200], 2),
      notification: spread([0.021, 1.5], 2),
    });
  });

  it('times a connection from a boot or from its loss, and not one that is cut short or goes on', async () => {
    expect((await timing()).connect).toEqual(spread([4000, 60_000, 2000, 7000], 3));
  });

  it('times the way to the twin for each event once, in real time', async () => {
    const { twin } = await timing();
    expect(twin).toMatchObject({ count: EVENTS.length, unanswered: 0 });
    expect(twin.maxMs).toBeGreaterThan(0);
    expect(twin.maxMs).toBeLessThan(process.uptime() * 1000);
  });

  it('counts a measurement at its end, from `from` and before `to`', async () => {
    expect((await timing({ from: time(20), to: time(30) })).fetch).toEqual(spread([40, 30], 2));
    expect(await timing({ from: time(99), to: time(101) })).toMatchObject({
      connect: spread([60_000]),
      fetch: spread([]),
    });
  });

  it('selects and groups by the labels that a device had at the time', async () => {
    expect((await timing({ label: 'region=north' })).fetch).toEqual(spread([10, 40], 1));
    expect((await timing({ label: 'region=' })).fetch).toEqual(spread([30], 1));
    expect(await timing({ groupBy: 'region' })).toMatchObject({
      fetch: spread([10, 40, 20, 30], 2),
      groups: {
        north: { fetch: spread([10, 40], 1), connect: spread([4000]), http: spread([]) },
        south: { fetch: spread([20]), connect: spread([60_000, 2000], 1) },
      },
    });
  });

  it.each([1, 2, 10, 101, 300])('takes the percentiles of %i values by nearest rank', async (count) => {
    const values = Array.from({ length: count }, (_, index) => ((index * 37) % count) + 1);
    const events = history('a', ...values.map((ms) => fetched(0, 'OK', ms)));
    await server.post(`fleets/ranks-${count}/events`, jsonLines(events));
    expect((await server.get(`fleets/ranks-${count}/timing`)).fetch).toEqual(spread(values));
  });

  it('is the same from the command', async () => {
    const [from, to, label] = [time(5), time(150), 'region=south'];
    expect(
      await here.json('timing', 'made', '--from', from, '--to', to, '--label', label, '--group-by', 'region'),
    ).toEqual(await timing({ from, to, label, groupBy: 'region' }));
  });
});

describe('a run in virtual time', () => {
  const SCENARIO = `
    duration: 30m
    groups:
      - name: meters
        devices: 20
        firmware: config-poller
        with: { every: 1m, arrivals: fixed, retry: { policy: fixed, base: 20s } }
        network: { profile: lte-m, loss: 3% }
        labels: { region: [north, south] }
      - { name: sensors, devices: 4, firmware: sleepy-sensor, with: { every: 2m }, network: nb-iot }
    cloud: { http: { errors: 20% } }
    faults:
      - { kind: kernel-crash, at: 3m, share: 25% }
      - { kind: network-outage, at: 8m, for: 10m, group: meters, share: 35% }
      - { kind: network-outage, at: 8m, for: 5m, group: sensors }
      - { kind: config-change, at: 10m, key: settings, value: new }
      - { kind: power-cut, at: 11m, for: 1m, share: 50% }`;
  let devices;
  beforeAll(async () => {
    await server.post('fleets/virtual/simulation', SCENARIO);
    devices = await timelines('virtual');
  });
  const inRegion = (region) => devices.filter(([first]) => first.labels.region === region);
  const meters = () => devices.filter(([first]) => first.labels.group === 'meters');

  /** From the times of the events alone, without the latencies that they report. */
  function expectedTiming(chosen) {
    const took = { fetch: [], http: [], connect: [], notification: [] };
    const unanswered = { fetch: 0, http: 0, connect: 0, notification: 0 };
    for (const events of chosen) {
      const began = { fetch: [], http: [], connect: [], notification: [] };
      const end = (name, at, answered) => {
        const from = began[name].shift();
        if (from && answered) took[name].push((microseconds(at) - microseconds(from)) / 1000);
        else if (from) unanswered[name]++;
      };
      for (const { type, at, status, outcome, result } of events) {
        const replied = !['ABANDONED', 'DISCONNECTED'].includes(outcome ?? result);
        if (type === 'config.requested') began.fetch.push(at);
        else if (type === 'http.requested') began.http.push(at);
        else if (type === 'notification.posted') began.notification.push(at);
        else if (type === 'config.fetch-ended') end('fetch', at, replied);
        else if (type === 'http.ended') end('http', at, replied);
        else if (type.startsWith('notification.')) end('notification', at, type.endsWith('handled'));
        else if (type === 'device.booted') {
          end('connect', at, false);
          began.connect.push(at);
        } else if (/^(CONNECTED|DELIBERATELYOFFLINE)$/.test(status))
          end('connect', at, status === 'CONNECTED');
        else if (status && began.connect.length === 0) began.connect.push(at);
      }
      end('connect', undefined, false);
    }
    return Object.fromEntries(Object.keys(took).map((name) => [name, spread(took[name], unanswered[name])]));
  }

  it('has the timing that its events imply', async () => {
    const expected = expectedTiming(devices);
    expect(Object.values(expected).every(({ count }) => count > 20)).toBe(true);
    expect(expected.fetch.unanswered * expected.connect.unanswered).toBeGreaterThan(0);
    expect(await server.get('fleets/virtual/timing', { groupBy: 'region' })).toMatchObject({
      ...expected,
      twin: { count: devices.flat().length },
      groups: { north: expectedTiming(inRegion('north')), south: expectedTiming(inRegion('south')) },
    });
  });

  const drift = (query) => server.get('fleets/virtual/drift', { key: 'settings', ...query });

  function expectedDrift(chosen, second) {
    const known = chosen.map((all) => all.filter(({ at }) => microseconds(at) <= microseconds(time(second))));
    const reads = known.map((events) => events.findLast(({ type }) => type === 'config.read'));
    const waitsMs = reads.map((read) =>
      read.version === 2 ? (microseconds(read.at) - microseconds(time(600))) / 1000 : Infinity,
    );
    const [p50Ms, p90Ms, p99Ms, tookMs] = [50, 90, 99, 100]
      .map((percent) => nearestRank(waitsMs, percent))
      .map((ms) => (ms === Infinity ? null : ms));
    const stale = reads.flatMap(({ device, version, at }, index) => {
      const { status } = known[index].findLast((event) => event.status);
      return version === 1 ? [{ device, version, readAt: at, status }] : [];
    });
    const current = chosen.length - stale.length;
    return {
      version: 2,
      current,
      stale: stale.length,
      devices: stale,
      rollout: { devices: chosen.length, reached: current, p50Ms, p90Ms, p99Ms, tookMs },
    };
  }

  it('lists the devices that an outage keeps on the old value', async () => {
    const during = await drift({ at: time(17 * 60) });
    expect(during).toMatchObject(expectedDrift(meters(), 17 * 60));
    expect(during).toMatchObject({
      stale: 7,
      unread: 4,
      rollout: { p50Ms: expect.any(Number), tookMs: null },
    });
    expect(Date.parse(during.changedAt)).toBe(Date.parse(time(600)));
    expect(during.devices.map(({ status }) => status)).toEqual(Array(7).fill('CONNECTING'));
  });

  it('counts their wait in the rollout', async () => {
    const after = await drift();
    expect(after).toMatchObject({ ...expectedDrift(meters(), 30 * 60), stale: 0 });
    expect(after.rollout.tookMs).toBeGreaterThan(8 * 60_000);
  });

  it('gives the time by which each further device had read it', async () => {
    const times = meters()
      .map((events) => events.find(({ type, version }) => type === 'config.read' && version === 2).at)
      .sort((a, b) => microseconds(a) - microseconds(b));
    expect((await drift()).course).toEqual(times.map((at, index) => ({ at, devices: index + 1 })));
    expect((await drift({ at: time(600) })).course).toEqual([]);
  });

  it('narrows drift by label, and knows no change before its time', async () => {
    expect(await drift({ at: time(630), label: 'region=north' })).toMatchObject({
      ...expectedDrift(inRegion('north'), 630),
      unread: 0,
    });
    expect(await drift({ at: time(599) })).toMatchObject({ version: 1, current: 20, stale: 0 });
    expect(await drift({ version: 1 })).toMatchObject({ version: 1, current: 20, stale: 0 });
  });

  it('pages the stale devices', async () => {
    const pages = [await drift({ at: time(17 * 60), limit: 3 })];
    while (pages.at(-1).next)
      pages.push(await drift({ at: time(17 * 60), limit: 3, after: pages.at(-1).next }));
    expect(pages.map((page) => [page.stale, page.devices.length])).toEqual([3, 3, 1].map((n) => [7, n]));
    expect(pages.flatMap((page) => page.devices)).toEqual(expectedDrift(meters(), 17 * 60).devices);
  });

  it('keeps the version last read in the twin, now and at an earlier time', async () => {
    const reads = meters()[0].filter(({ type }) => type === 'config.read');
    const held = async (query) => (await server.get(`fleets/virtual/devices/meters-0`, query)).config.reads;
    const key = { scope: 'ACCOUNT', store: 'CONFIG', key: 'settings' };
    expect(await held({ at: time(599) })).toEqual([{ ...key, version: 1, at: reads[0].at }]);
    expect(await held()).toEqual([{ ...key, version: 2, at: reads[1].at }]);
  });

  it('names the stale devices in the command', async () => {
    const { code, stdout } = await here.run('config', 'drift', 'virtual', 'settings', '--at', time(17 * 60));
    const stale = expectedDrift(meters(), 17 * 60).devices.map(({ device }) => device);
    expect([code, stdout.match(/meters-\d+/g)]).toEqual([0, stale]);
  });

  it.each([
    ['key=setings', 404, /never been set or read.*"settings"/],
    ['key=settings&version=3', 404, /at version 2/],
    ['key=api-key', 404, /account secret/],
    ['', 400, /^key: is missing/],
  ])('has no drift for "%s"', async (query, status, message) => {
    expect(await server.send('GET', `/api/fleets/virtual/drift?${query}`)).toMatchObject({
      status,
      body: { error: { message: expect.stringMatching(message) } },
    });
  });
});

const staleOf = ({ devices }) => devices.map(({ device, version }) => [device, version]);
const pollers = (name, devices, keys) => ({
  name,
  devices,
  network: 'ideal',
  firmware: 'config-poller',
  with: { every: '200ms', arrivals: 'fixed', timeout: '1s', retry: { policy: 'none' }, keys },
});

it('takes devices for stale again once a config-change has ended', async () => {
  const faults = [{ kind: 'config-change', at: '1s', for: '1s', key: 'settings', value: 'new' }];
  const scenario = { duration: '3s', groups: [pollers('m', 2)], faults };
  await server.post('fleets/passing/simulation', JSON.stringify(scenario));
  const drift = (query) => server.get('fleets/passing/drift', { key: 'settings', ...query });
  expect(await drift({ at: time(1.9) })).toMatchObject({ version: 2, current: 2, stale: 0 });
  expect(await drift()).toMatchObject({ version: 2, current: 0, stale: 2 });
});

it('finds drift in imported reads, which have no rollout', async () => {
  const read = (second, version, fields) => [
    second,
    'config.read',
    { scope: 'ACCOUNT', store: 'CONFIG', key: 'k', version, ...fields },
  ];
  const events = [
    ...history('ahead', read(1, 3), read(2, 7)),
    ...history('behind', read(1, 3), read(2, 9, { store: 'SECRET' }), read(3, 9, { scope: 'DEVICE' })),
    ...history('clock-set-back', read(9, 3), read(1, 7)),
    ...history('rebooted', read(1, 5), [2, 'device.booted']),
    ...history('silent', read(1, 8, { key: 'other' })),
  ];
  await server.post('fleets/reads/events', jsonLines([...events.toReversed(), ...events]));
  const drift = await server.get('fleets/reads/drift', { key: 'k' });
  expect(drift).toMatchObject({ version: 7, changedAt: null, current: 2, stale: 2, unread: 1 });
  expect(drift.rollout).toMatchObject({ devices: 0, p50Ms: null, tookMs: null });
  expect(staleOf(drift)).toEqual([
    ['behind', 3],
    ['rebooted', 5],
  ]);
  expect(staleOf(await server.get('fleets/reads/drift', { key: 'k', version: 5 }))).toEqual([['behind', 3]]);
});

describe('a live run', () => {
  const write = (method, path, value) => server.send(method, `/api/fleets/live/${path}`, value);
  const drift = (query) => server.get('fleets/live/drift', query);
  const QUERIES = {
    settings: { key: 'settings' },
    gone: { key: 'gone' },
    pin: { key: 'pin', scope: 'DEVICE', store: 'SECRET' },
  };
  const hasRead = (device, versions) =>
    until(async () => {
      const { reads } = (await server.get(`fleets/live/devices/${device}`)).config;
      return Object.entries(versions).every(([key, version]) =>
        reads.some((read) => read.key === key && read.version === version),
      );
    });
  function runTimeAfterNow() {
    const now = Date.now();
    return until(async () => {
      const { end } = await server.get('fleets/live/live');
      return Date.parse(end) > now && end;
    });
  }
  let offlineAt, grownAt, devices;

  beforeAll(async () => {
    const keys = Object.values(QUERIES);
    const configs = keys.map((key) => ({ ...key, value: 'old', device: key.scope && 'near-0' }));
    configs.push(
      { ...QUERIES.pin, value: 'old', device: 'far-0' },
      { ...QUERIES.pin, value: 'old', device: 'near-1' },
    );
    const groups = [pollers('near', 2, keys), pollers('far', 1, keys)];
    await server.post('fleets/live/live', JSON.stringify({ groups, configs }));
    for (const device of ['near-0', 'near-1', 'far-0'])
      await hasRead(device, { settings: 1, gone: 1, pin: 1 });

    // Unlike an outage, this lasts until the test ends it.
    const client = await openSocket(server, 'fleets/live/live/devices');
    await client.ask('attach', { devices: ['far-0', 'near-0', 'near-1'] });
    await client.call('far-0', 'releaseNetwork', (await client.connect('far-0')).network);
    await write('PUT', 'configs/settings', 'new');
    await write('DELETE', 'configs/gone');
    for (const value of ['new', 'newer']) await write('PUT', 'secrets/pin?device=near-0', value);
    await write('PUT', 'secrets/pin?device=far-0', 'new');
    // Changes are dated by the wall clock, which the run's own may be behind. No read is to be dated before them.
    await runTimeAfterNow();
    await client.ask('detach', { devices: ['near-0', 'near-1'] });
    await hasRead('near-0', { settings: 2, gone: 2, pin: 3 });
    await hasRead('near-1', { settings: 2, gone: 2 });
    offlineAt = await runTimeAfterNow();

    await client.close();
    await hasRead('far-0', { settings: 2, gone: 2, pin: 2 });
    await write('PATCH', 'live?devices=3&group=near');
    await hasRead('near-2', { settings: 2 });
    grownAt = (await server.get('fleets/live/live')).end;
    await write('PATCH', 'live?devices=0&group=far');
    await write('PUT', 'configs/gone', 'back');
    for (const device of ['near-0', 'near-1', 'near-2']) await hasRead(device, { gone: 3 });
    await write('DELETE', 'live');
    devices = await timelines('live');
  });

  it.each([
    ['a change', 'settings', 2],
    ['a deletion', 'gone', 2],
    ['a change to its own key', 'pin', 3],
  ])('holds a device to %s that it was offline for, until it is back', async (_, key, version) => {
    expect(await drift({ ...QUERIES[key], at: offlineAt })).toMatchObject({
      version,
      current: 2,
      stale: 1,
      devices: [{ device: 'far-0', version: 1, status: 'DELIBERATELYOFFLINE' }],
      rollout: { tookMs: null },
    });
    expect(await drift({ ...QUERIES[key], at: grownAt })).toMatchObject({
      stale: 0,
      rollout: { tookMs: expect.any(Number) },
    });
  });

  it('times a rollout until that device has read it, and not one that joined later', async () => {
    const { changes } = await server.get('fleets/live/config-changes', { key: 'settings' });
    const waitsMs = ['near-0', 'near-1', 'far-0'].map((device) => {
      const read = devices.flat().find((e) => e.device === device && e.key === 'settings' && e.version === 2);
      return Math.max(0, microseconds(read.at) - microseconds(changes[1].at)) / 1000;
    });
    expect(await drift({ ...QUERIES.settings, at: grownAt })).toMatchObject({
      changedAt: changes[1].at,
      current: 4,
      rollout: { devices: 3, reached: 3, p50Ms: nearestRank(waitsMs, 50), tookMs: waitsMs[2] },
    });
  });

  it('does not wait for a device that a resize has retired', async () => {
    expect(await server.get('fleets/live/devices/far-0')).toMatchObject({ retired: true });
    expect(await drift(QUERIES.gone)).toMatchObject({
      version: 3,
      current: 3,
      stale: 0,
      rollout: { devices: 3, reached: 3 },
    });
  });

  it('times the way to the twin for every event, from the time of the event', async () => {
    const { twin } = await server.get('fleets/live/timing');
    expect(twin.count).toBe(devices.flat().length);
    expect(twin.p50Ms).toBeGreaterThan(0);
    expect(twin.maxMs).toBeLessThan(Date.now() - Date.parse(devices[0][0].at));
  });

  it('takes no import, which the next run would delete', async () => {
    expect(await write('POST', 'events', jsonLines(history('old', [0, 'device.booted'])))).toMatchObject({
      status: 409,
    });
  });
});

it('holds a device that was offline to a key that it had looked for in vain', async () => {
  const scenario = {
    duration: '10m',
    groups: [
      {
        name: 'd',
        devices: 4,
        firmware: 'config-poller',
        with: { every: '10s', arrivals: 'fixed', keys: ['new'] },
      },
    ],
    faults: [
      { kind: 'network-outage', at: '1m', for: '5m', share: '50%' },
      { kind: 'config-change', at: '2m', key: 'new', value: 'x' },
    ],
  };
  await server.post('fleets/first/simulation', JSON.stringify(scenario));
  expect(await server.get('fleets/first/drift', { key: 'new', at: time(180) })).toMatchObject({
    version: 1,
    current: 2,
    stale: 2,
    devices: [{ version: 0 }, { version: 0 }],
    rollout: { devices: 4, tookMs: null },
  });
  expect((await server.get('fleets/first/drift', { key: 'new' })).rollout.tookMs).toBeGreaterThan(240_000);
});

it('gives no times for a rollout whose reads are dated before its change', async () => {
  const read = { scope: 'ACCOUNT', store: 'CONFIG', key: 'k', version: 1 };
  const events = history('d', [0, 'config.read', read]).map((event) => ({ ...event, at: '2001-01-01' }));
  await server.post('fleets/early/events', jsonLines(events));
  await server.send('PUT', '/api/fleets/early/configs/k', 'v');
  expect(await server.get('fleets/early/drift', { key: 'k' })).toMatchObject({
    rollout: { early: 1, p50Ms: null, tookMs: null },
    warnings: [expect.stringContaining('cannot be timed')],
  });
});

it('says how many devices like the readers have yet to ask for a key', async () => {
  const labelled = (firmware) => [0, 'device.booted', { labels: { group: 'g', firmware } }];
  const read = [1, 'config.read', { scope: 'ACCOUNT', store: 'CONFIG', key: 'k', version: 1 }];
  const events = [
    history('reader', labelled('a'), read),
    history('alike', labelled('a')),
    history('other', labelled('b')),
  ].flat();
  await server.post(
    'fleets/alike/events',
    jsonLines(events.map((event) => ({ ...event, at: event.seq ? '2199-01-01' : '2001-01-01' }))),
  );
  await server.send('PUT', '/api/fleets/alike/configs/k', 'v');
  expect(await server.get('fleets/alike/drift', { key: 'k' })).toMatchObject({
    unread: 2,
    rollout: { devices: 1, mayFollow: 1 },
  });
});

import fc from 'fast-check';
import { anyHistory, iso, microseconds, MINUTE_US, START_US } from './support/histories';
import { devicesOf, expectedState, expectedTwin, withoutZeros } from './support/model';
import { jsonLines, until, Workspace } from './support/product';
import { openSocket } from './support/socket';

const here = new Workspace();
let server;

const minute = (count) => iso(START_US + count * MINUTE_US);
const story = (device, ...steps) =>
  steps.map(([at, status, more], seq) => ({
    device,
    boot: 1,
    seq,
    at: minute(at),
    type: 'network.status-changed',
    status,
    reasons: [],
    ...more,
  }));
const at = (site) => ({ labels: { site } });

const SITE = [
  ...story('back', [0, 'CONNECTED', at('a')], [11, 'CONNECTING'], [12, 'CONNECTED'], [13, 'CONNECTED']),
  ...story('calm', [0, 'CONNECTED', at('b')], [14, 'CONNECTED', { reasons: ['ENHANCECALM'] }]),
  ...story('down', [0, 'CONNECTED', at('a')], [15, 'CONNECTING', { cause: 'timeout' }], [30, 'CONNECTED']),
  ...story('moved', [1, 'CONNECTED', at('b')], [16, 'CONNECTED', at('a')]),
  ...story('new\x1b', [20, 'CONNECTED', at('b')]),
  ...story('same', [10, 'CONNECTED', at('b')]),
];
const RANGE = ['--from', minute(10), '--to', minute(20)];

// Their clocks step back, events share instants, and labels change.
const TANGLED = fc
  .sample(anyHistory, { seed: 6, numRuns: 3 })
  .flatMap((events, index) => events.map((event) => ({ ...event, device: `${event.device}-${index}` })));

beforeAll(async () => {
  server = await here.serve();
  await server.post('fleets/site/events', jsonLines(SITE));
  await server.post('fleets/tangled/events', jsonLines(TANGLED));
});

async function allEvents(fleet, query) {
  const events = [];
  for (let page; page?.next !== null;) {
    page = await server.get(`fleets/${fleet}/events`, { ...query, ...(page && { after: page.next }) });
    events.push(...page.events);
  }
  return events;
}

describe('changes', () => {
  it('tells what became of each device', async () => {
    const diff = await here.json('changes', 'site', ...RANGE);
    expect(diff).toMatchObject({
      before: { devices: 5, network: { CONNECTED: 5, CONNECTING: 0 } },
      after: { devices: 6, network: { CONNECTED: 5, CONNECTING: 1 }, reasons: { ENHANCECALM: 1 } },
      transitions: [{ from: 'CONNECTED', to: 'CONNECTING', devices: 1 }],
      ...{ firstSeen: 1, cameBack: 1, changed: 5, next: null },
      devices: [
        { device: 'back', change: 'came-back' },
        { device: 'calm', change: 'details', before: { reasons: [] }, after: { reasons: ['ENHANCECALM'] } },
        { device: 'down', change: 'status', before: { cause: null }, after: { cause: 'timeout' } },
        { device: 'moved', change: 'details', before: at('b'), after: at('a') },
        { device: 'new\x1b', change: 'first-seen', before: null },
      ],
    });
  });

  it('pages the devices that had a label at any moment of the range', async () => {
    const query = { from: minute(10), to: minute(20), label: 'site=b', limit: 1, after: 'calm' };
    expect(await server.get('fleets/site/diff', query)).toMatchObject({
      changed: 3,
      devices: [{ device: 'moved' }],
      next: 'moved',
    });
    const later = await server.get('fleets/site/diff', { from: minute(16), label: 'site=b' });
    expect(later.after.devices).toBe(3);
  });

  it.each([
    [0, 8.5],
    [8.5, 25],
  ])('agrees with a fold of tangled histories, from minute %d to %d', async (from, to) => {
    const diff = await server.get('fleets/tangled/diff', { from: minute(from), to: minute(to) });
    const [fromUs, toUs] = [from, to].map((count) => microseconds(minute(count)));
    for (const [{ devices, network, reasons }, atUs] of [
      [diff.before, fromUs],
      [diff.after, toUs],
    ]) {
      expect({ devices, network: withoutZeros(network), reasons: withoutZeros(reasons) }).toEqual(
        expectedState(TANGLED, atUs),
      );
    }
    const moved = devicesOf(TANGLED).filter((device) => {
      const [before, after] = [fromUs, toUs].map((atUs) => expectedTwin(TANGLED, device, atUs));
      return before && before.network.status !== after.network.status;
    });
    expect(moved).not.toEqual([]);
    expect(diff.devices.flatMap(({ device, change }) => (change === 'status' ? device : []))).toEqual(
      moved.sort(),
    );
  });

  it("lists the fields of one device's twin that differ", async () => {
    expect((await here.json('diff', 'site', 'down', ...RANGE)).changes).toEqual(
      expect.arrayContaining([
        { field: 'network.status', before: 'CONNECTED', after: 'CONNECTING' },
        { field: 'network.cause', before: null, after: 'timeout' },
      ]),
    );
  });
});

it.each([
  [{ cause: 'timeout' }, { device: 'down', cause: 'timeout', since: minute(15) }],
  [{ reason: 'ENHANCECALM' }, { device: 'calm', cause: null, since: minute(0) }],
  [{ limit: 1 }, { device: 'back', since: minute(12) }],
])('lists devices by %j, with the time at which their status began', async (filter, device) => {
  expect((await server.get('fleets/site/devices', { at: minute(20), ...filter })).devices).toMatchObject([
    device,
  ]);
});

describe('events by time', () => {
  it("keep each device's own order, wherever the pages are cut", async () => {
    const [from, to] = [minute(3), minute(24)];
    const latestUs = new Map();
    const expected = TANGLED.filter(
      ({ at }) => microseconds(at) >= microseconds(from) && microseconds(at) <= microseconds(to),
    )
      .map((event) => {
        latestUs.set(event.device, Math.max(latestUs.get(event.device) ?? 0, microseconds(event.at)));
        return { event, dueUs: latestUs.get(event.device) };
      })
      .sort(
        (a, b) =>
          a.dueUs - b.dueUs ||
          (a.event.device < b.event.device ? -1 : Number(a.event.device > b.event.device)),
      );
    expect(expected.some(({ event, dueUs }) => microseconds(event.at) < dueUs)).toBe(true);
    for (const limit of [5, 1000])
      expect(await allEvents('tangled', { from, to, order: 'time', limit })).toEqual(
        expected.map(({ event }) => event),
      );
  });

  it('are printed as text, with how long that takes', async () => {
    const { stdout, stderr } = await here.run(
      'replay',
      'site',
      ...RANGE,
      '--label',
      'site=b',
      '--speed',
      '6000x',
    );
    expect(stderr).toContain('At --speed 6000x that takes under a second.');
    expect(
      stdout
        .trimEnd()
        .split('\n')
        .map((line) => line.split(/ +/, 2)),
    ).toEqual([
      [minute(10), 'same'],
      [minute(14), 'calm'],
      [minute(16), 'moved'],
      [minute(20), 'new\\u001b'],
    ]);
  });

  it('are one JSON document, even if Ctrl-C comes before the next is due', async () => {
    const replay = here.start(['replay', 'site', ...RANGE, '--speed', '1', '--json']);
    await until(() => replay.output.stdout.includes('same'));
    const { code, stdout, stderr } = await replay.stop('SIGINT');
    expect([code, JSON.parse(stdout)]).toMatchObject([
      130,
      { events: [{ device: 'same' }], complete: false },
    ]);
    expect(stderr).toContain('takes 10m.');
  });
});

describe('a replay into a fleet', () => {
  it('ends with the twins that the source had then', async () => {
    const report = await here.json('replay', 'tangled', ...RANGE, '--speed', 'max', '--into', 'copy');
    const kept = TANGLED.filter(({ at }) => microseconds(at) <= microseconds(minute(20)));
    expect(report.outcome).toBe('complete');
    expect(report.earlierEvents + report.events).toBe(kept.length);
    for (const device of devicesOf(kept)) {
      expect(await server.get(`fleets/copy/devices/${device}`)).toEqual(
        await server.get(`fleets/tangled/devices/${device}`, { at: minute(20) }),
      );
    }
  });

  it('starts from the state at --from, and can be queried and stopped', async () => {
    const replay = here.start([
      'replay',
      'site',
      '--from',
      minute(15.5),
      '--speed',
      '0.01',
      '--fleet',
      'slow',
    ]);
    await until(() => replay.output.stderr.includes('is live'));
    expect(await server.get('fleets/slow')).toMatchObject({
      source: 'replay',
      state: 'live',
      last: minute(15),
    });
    expect(await server.get('fleets/slow/state')).toMatchObject({ network: { CONNECTED: 4, CONNECTING: 1 } });
    expect((await server.send('GET', '/api/fleets/slow/live')).body.error.message).toMatch(/is a replay/);
    expect((await here.run('live', 'stop', 'slow')).stdout).toMatch(/Played 0 events.*on top of 10 earlier/);
    expect((await replay.ended).code).toBe(1);
    expect((await server.get('fleets/slow/state')).warnings).toEqual([
      expect.stringMatching(/replay .* stopped early/),
    ]);
  });

  it('shows on the twin feed', async () => {
    const ticks = story('ticker', ...Array.from({ length: 600 }, (_, index) => [index, 'CONNECTED']));
    await server.post('fleets/ticks/events', jsonLines(ticks));
    const { job } = await server.post('fleets/ticks/replay?into=watched&speed=600', '', {
      prefer: 'respond-async',
    });
    await until(async () => (await server.get(`jobs/${job}`)).progress.at);
    const feed = await openSocket(server, 'fleets/watched/changes');
    const { twin } = await feed.take({ device: 'ticker' });
    expect(ticks.slice(0, -1).map(({ at }) => at)).toContain(twin.lastSeen);
    await server.send('DELETE', `/api/jobs/${job}`);
    await feed.close();
  });

  it.each([
    ['into=tangled', 409, /already exists/],
    ['into=site&replace=true', 400, /into itself/],
    ['into=tangled&replace=true&from=2040-01-01', 400, /nothing to play/],
    ['into=tangled&replace=true&device=nobody', 404, /no device "nobody"/],
    ['into=x&from=2040-01-01&to=2030-01-01', 400, /later than/],
    ...['0', '-2', 'fast', ''].map((speed) => [`into=x&speed=${speed}`, 400, /is not a speed/]),
  ])('refuses %s, and changes nothing', async (query, status, message) => {
    const before = (await server.get('fleets')).fleets.map(({ name, created }) => [name, created]);
    const answer = await server.send('POST', `/api/fleets/site/replay?${query}`);
    expect([answer.status, answer.body.error.message]).toEqual([status, expect.stringMatching(message)]);
    expect((await server.get('fleets')).fleets.map(({ name, created }) => [name, created])).toEqual(before);
  });

  it('replaces a fleet when told to, and a reader of the old one is told so', async () => {
    await server.post('fleets/old/events', jsonLines(TANGLED));
    const { next } = await server.get('fleets/old/events', { limit: 1 });
    await server.post('fleets/site/replay?into=old&replace=true&speed=max');
    expect(await allEvents('old', { limit: 4 })).toEqual(SITE);
    await expect(server.get('fleets/old/events', { after: next })).rejects.toThrow(
      /409.*deleted or replaced/,
    );
  });
});

import { run, runOne } from '../testing/run';

describe('http-telemetry', () => {
  const group = { firmware: 'http-telemetry', with: { every: '1m', bytes: 5000 } };

  it('fetches its secret once, and then posts in each period', () => {
    const { ofType, report } = runOne({ group });
    expect(
      ofType('config.requested', 'http.requested')
        .map(({ type }) => type)
        .slice(0, 2),
    ).toEqual(['config.requested', 'http.requested']);
    expect([report.fetches.OK, report.http.statusCodes]).toEqual([1, { 200: 10 }]);
    expect(ofType('http.requested')[0].bytes).toBe(5000);
  });

  it('posts nothing without the secret, and starts once it is there', () => {
    const faults = [
      { kind: 'config-change', at: '5m', key: 'api-key', store: 'SECRET', value: `${'é'.repeat(2000)}\n` },
    ];
    const { ofType } = runOne({ group, configs: [], faults });
    expect(ofType('http.ended').map(({ seconds, statusCode }) => [seconds > 300, statusCode])).toEqual(
      Array(5).fill([true, 200]),
    );
  });

  it('fetches the secret again after a 401, and retries a 503 but not a 404', () => {
    const counts = (status) => {
      const retry = { policy: 'fixed', base: '9s' };
      const { report } = runOne({
        group: { ...group, with: { every: '1m', retry } },
        cloud: { http: { status, service: 0 } },
      });
      return [report.fetches.OK, report.http.statusCodes[status]];
    };
    expect([counts(401), counts(404)]).toEqual([
      [10, 10],
      [1, 10],
    ]);
    expect(counts(503)[1]).toBeGreaterThan(53);
  });
});

describe('sleepy-sensor', () => {
  const group = { firmware: 'sleepy-sensor', with: { every: '2m', timeout: '10s' } };

  it('is online only for as long as it takes to connect and post', () => {
    const { ofType, report } = runOne({ group });
    const changes = ofType('network.status-changed').slice(3);
    const [wake] = changes;
    expect(
      changes.slice(0, 4).map(({ status, seconds }) => [status, Math.round(seconds - wake.seconds)]),
    ).toEqual([
      ['CONNECTING', 0],
      ['CONNECTED', 2],
      ['DELIBERATELYOFFLINE', 3],
      ['CONNECTING', 120],
    ]);
    expect(report.http.statusCodes).toEqual({ 200: 5 });
  });

  it('lets go of the network between retries', () => {
    const retry = { policy: 'fixed', base: '20s' };
    const { spans } = runOne({
      group: { ...group, with: { ...group.with, retry } },
      faults: [{ kind: 'network-outage', at: '4s', for: '1h' }],
    });
    const [first, ...rest] = spans(0x1).slice(2, 6);
    expect(rest.map((seconds) => Math.round(seconds - first))).toEqual([10, 30, 40]);
  });
});

describe('stream-logger', () => {
  const group = { firmware: 'stream-logger', with: { every: '1m', arrivals: 'fixed', bytes: 1200 } };

  it('writes a long line a buffer at a time, on one channel', () => {
    const { ofType } = runOne({ group });
    expect(
      ofType('channel.written')
        .map(({ bytes }) => bytes)
        .slice(0, 6),
    ).toEqual([512, 512, 176, 512, 512, 176]);
    expect(ofType('channel.opened')).toHaveLength(1);
  });

  it('closes a dead channel at once, and opens another for the next line', () => {
    const { ofType } = runOne({ group, faults: [{ kind: 'server-close', at: '5m' }] });
    expect(ofType('channel.released')).toMatchObject([{ seconds: 300.00002 }]);
    expect(ofType('channel.opened')).toHaveLength(2);
  });
});

it.each([
  ['config-poller', []],
  ['http-telemetry', []],
  ['sleepy-sensor', []],
  ['stream-logger', ['deprecated-call']],
  ['none', []],
])('%s makes no mistakes through a bad day, other than %j', (firmware, kinds) => {
  const lasting = [
    'network-outage',
    'flapping',
    'slow-network',
    'power-cut',
    'cloud-outage',
    'cloud-brownout',
    'enhance-calm',
    'server-reset',
  ];
  const faults = [
    ...lasting.map((kind, index) => ({ kind, at: `${5 * index}m`, for: '4m' })),
    ...['application-crash', 'kernel-crash', 'update-rollout'].map((kind) => ({
      kind,
      at: '40m',
      over: '10m',
    })),
  ];
  const { findings } = run({ group: { firmware, clock: {} }, faults }).report;
  expect(findings.map(({ kind }) => kind)).toEqual(kinds);
});

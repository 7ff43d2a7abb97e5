import { connect, fetchConfig, idle } from '@fleet-twin/firmware';
import { app, run, runOne } from '../testing/run';

const S = 1e6;
const during =
  (from, to) =>
  ({ seconds }) =>
    seconds >= from && seconds < to;
const distinct = (items, key) => [...new Set(items.map((item) => item[key]))].sort();
const poller = { with: { every: '10s', arrivals: 'fixed', timeout: '1m', retry: { policy: 'none' } } };
const sender = { firmware: 'http-telemetry', with: { every: '10s', retry: { policy: 'none' } } };

describe('aiming', () => {
  it.each([
    ['power-cut', { for: '1m' }, 'device.powered-off'],
    ['kernel-crash', {}, 'kernel.crashed'],
    ['application-crash', {}, 'application.crashed'],
    ['update-rollout', {}, 'update.installed'],
  ])('gives %s exactly its share of its group', (kind, rest, type) => {
    const groups = ['a', 'b'].map((name) => ({ name, devices: 40, firmware: 'config-poller' }));
    const { ofType, report } = run({
      groups,
      faults: [{ kind, at: '1m', group: 'b', share: '25%', ...rest }],
    });
    expect(ofType(type).map(({ device }) => device[0])).toEqual(Array(10).fill('b'));
    expect(report.faults[0].devices).toBe(10);
  });

  it('spreads a fault evenly, and gives each device its full length', () => {
    const { ofType } = run({
      group: { devices: 4 },
      faults: [{ kind: 'power-cut', at: '1m', for: '15s', over: '40s' }],
    });
    const seconds = (type) =>
      ofType(type)
        .map((event) => event.seconds)
        .sort((a, b) => a - b);
    expect(seconds('device.powered-off')).toEqual([60, 70, 80, 90]);
    expect(seconds('device.booted').slice(4)).toEqual([75, 85, 95, 105]);
  });

  it('can aim at the devices that an update has reached', () => {
    const faults = [
      { kind: 'update-rollout', at: '1m', share: '30%', version: '2.0' },
      { kind: 'application-crash', at: '10m', labels: { version: '2.0' } },
    ];
    const { ofType } = run({ faults });
    expect(distinct(ofType('application.crashed'), 'device')).toEqual(
      distinct(ofType('update.installed'), 'device'),
    );
    expect(ofType('application.crashed')).toHaveLength(30);
  });
});

it('flaps the link until the fault ends', () => {
  const { statuses } = runOne({
    faults: [{ kind: 'flapping', at: '1m', for: '35s', down: '10s', up: '5s' }],
  });
  expect(statuses.slice(2)).toEqual([
    ...['CONNECTING@60', 'CONNECTED@72', 'CONNECTING@75', 'CONNECTED@87'],
    ...['CONNECTING@90', 'CONNECTED@97'],
  ]);
});

it('slows the network by a factor, and by the product of two', () => {
  const slow = { kind: 'slow-network', for: '2m' };
  const { ofType } = runOne({
    group: poller,
    faults: [
      { ...slow, at: '1m', slowdown: 2 },
      { ...slow, at: '2m', slowdown: 3 },
    ],
  });
  const latencies = (from) =>
    distinct(ofType('config.fetch-ended').filter(during(from + 10, from + 60)), 'latencyUs');
  expect([0, 60, 120, 180, 240].map(latencies)).toEqual([[S], [2 * S], [6 * S], [3 * S], [S]]);
});

it('goes back to speed in the middle of a connection attempt, and syncs the clock well afterwards', () => {
  const slow = { kind: 'slow-network', at: '0s', for: '10s', slowdown: 10 };
  const { statuses, ofType } = runOne({
    group: { clock: { drift: 0, syncEvery: '5m' } },
    faults: [slow, { ...slow, at: '11.5s', for: '1m' }],
  });
  // Half of the 2 s that it takes is done in the slow 10 s, and half of the first check-in before the second fault.
  expect(statuses[1]).toBe('CONNECTED@11');
  expect(ofType('clock.synced')).toMatchObject([{ seconds: 16.5 }, { seconds: 317.5, offsetUs: -S / 2 }]);
});

it('does not repeat a reset of the channels when another fault starts', () => {
  function* firmware(device) {
    const connection = connect(device);
    yield idle(20 * S);
    device.openChannel({ ...connection, type: 'HTTP' });
  }
  const faults = [
    { kind: 'server-reset', at: '10s', for: '5m' },
    { kind: 'debugger', at: '1m', for: '1m' },
  ];
  expect(runOne({ ...app(firmware), faults }).ofType('channel.closed')).toEqual([]);
});

it('loses requests and replies on a slow network', () => {
  const { report } = run({
    group: { with: { every: '1m', retry: { policy: 'none' } } },
    faults: [{ kind: 'slow-network', at: '0s', for: '1h', slowdown: 1, loss: '20%' }],
  });
  expect(report.fetches.OK / (report.fetches.OK + report.fetches.ABANDONED)).toBeCloseTo(0.8 * 0.8, 1);
});

it('keeps a device silent without power, whatever else happens to it, and then boots it', () => {
  const faults = [
    { kind: 'power-cut', at: '1m', for: '2m' },
    { kind: 'power-cut', at: '2m', for: '2m' },
    ...['kernel-crash', 'application-crash', 'update-rollout'].map((kind) => ({ kind, at: '90s' })),
    { kind: 'enhance-calm', at: '100s', for: '10s' },
  ];
  const { events, statuses, ofType } = runOne({ group: { ...poller, minimumCheckIn: '30s' }, faults });
  expect(statuses.slice(2)).toEqual(['DELIBERATELYOFFLINE@60', 'CONNECTING@240', 'CONNECTED@242']);
  const [lastOfFirst, firstOfSecond] = [
    events.findLast(({ boot }) => boot === 1),
    events.find(({ boot }) => boot === 2),
  ];
  expect([firstOfSecond.atUs - lastOfFirst.atUs, firstOfSecond.seq]).toEqual([180 * S, 0]);
  expect(ofType('update.installed')).toHaveLength(1);
});

describe('a cloud outage', () => {
  it('leaves the link up, so that only a handshake is needed after it', () => {
    const { statuses } = runOne({ faults: [{ kind: 'cloud-outage', at: '1m', for: '1m' }] });
    expect(statuses.slice(2)).toEqual(['DISCONNECTEDWITHLINKUP@60', 'CONNECTED@120.5']);
  });

  it('of one service fails its requests, and costs it no worker', () => {
    const faults = (service) => [{ kind: 'cloud-outage', at: '1m', for: '1m', service }];
    const config = runOne({ group: poller, faults: faults('config') });
    expect([config.report.fetches.SERVERERROR, config.statuses.length]).toEqual([6, 2]);
    expect(config.report.cloud.config.requests).toBeLessThanOrEqual(config.report.fetches.OK + 1);
    expect(runOne({ group: sender, faults: faults('http') }).report.http.results.REQUESTFAILED).toBe(6);
    expect(runOne({ group: sender, faults: faults('config') }).report.http.results.REQUESTFAILED).toBe(0);
  });
});

it('slows the workers in a brownout, and fails a share of their work', () => {
  const { ofType } = run({
    duration: '20m',
    group: { ...sender, network: 'ideal' },
    cloud: { http: { service: '10ms', workers: 1000 } },
    faults: [{ kind: 'cloud-brownout', at: '10m', for: '10m', slowdown: 7, errors: '30%' }],
  });
  const [before, within] = [during(0, 600), during(601, 1200)].map((when) =>
    ofType('http.ended').filter(when),
  );
  expect([distinct(before, 'latencyUs'), distinct(within, 'latencyUs')]).toEqual([[10_000], [70_000]]);
  expect(distinct(before, 'statusCode')).toEqual([200]);
  expect(within.filter(({ statusCode }) => statusCode === 500).length / within.length).toBeCloseTo(0.3, 1);
});

it('resets every channel that is used while the server is at it', () => {
  const { ofType } = runOne({ group: poller, faults: [{ kind: 'server-reset', at: '1m', for: '1m' }] });
  const reasons = (from, to) => distinct(ofType('channel.closed').filter(during(from, to)), 'reason');
  expect([reasons(60, 120), reasons(122, 600)]).toEqual([['CHANNELRESETBYSERVER'], ['CLOSEDBYAPPLICATION']]);
});

describe('an update', () => {
  const update = { kind: 'update-rollout', at: '1m', download: '30s' };

  it('swaps the firmware and its labels, on the same boot and link', () => {
    const { ofType, statuses } = runOne({ faults: [{ ...update, ...sender, version: '1.10' }] });
    expect(ofType('update.installed')).toMatchObject([
      { seconds: 90, labels: { firmware: 'http-telemetry', version: '1.10', group: 'd' } },
    ]);
    expect(ofType('http.requested')[0].seconds).toBeGreaterThan(90);
    expect([ofType('device.booted').length, statuses.length]).toEqual([1, 2]);
  });

  it('of Microvisor restarts the device', () => {
    const { ofType } = runOne({ faults: [{ ...update, of: 'microvisor', version: '5' }] });
    expect(ofType('device.booted')[1]).toMatchObject({ seconds: 90, labels: { version: '5' } });
  });

  it('advances only while the device is connected', () => {
    const { ofType } = runOne({ faults: [update, { kind: 'network-outage', at: '70s', for: '50s' }] });
    expect(ofType('update.installed')[0].seconds).toBe(122 + 20);
  });

  it('reaches a sleeping device when it next connects', () => {
    const group = { firmware: 'sleepy-sensor', with: { every: '300d' }, minimumCheckIn: '5m' };
    expect(runOne({ group, faults: [update] }).spans(0x80)).toEqual([305, 335]);
  });
});

it('changes a config for the devices that it hits, removes it, and undoes both', () => {
  const read = { 'd-0': [], 'd-1': [] };
  function* firmware(device) {
    const connection = connect(device);
    for (;;) {
      yield idle(60 * S);
      const [{ result, value }] = yield* fetchConfig(device, connection, ['rate']);
      read[device.id].push(value || result);
    }
  }
  const change = { kind: 'config-change', key: 'rate' };
  run({
    ...app(firmware, { devices: 2 }),
    duration: '330s',
    configs: [{ key: 'rate', value: 'old' }],
    faults: [
      { ...change, at: '90s', for: '3m', value: 'new', share: '50%' },
      { ...change, at: '150s', for: '1m' },
      { ...change, at: '0s', store: 'SECRET', value: 'other' },
    ],
  });
  expect(Object.values(read).sort()).toEqual([
    ['old', 'new', 'KEYNOTFOUND', 'new', 'old'],
    ['old', 'old', 'KEYNOTFOUND', 'old', 'old'],
  ]);
});

it('lets fetches time out while a config service that is down keeps silent', () => {
  const { ofType } = runOne({
    group: { with: { every: '1m', arrivals: 'fixed', timeout: '5s', retry: { policy: 'none' } } },
    faults: [{ kind: 'cloud-outage', service: 'config', answer: 'silence', at: '2m', for: '5m' }],
  });
  const ended = ofType('config.fetch-ended');
  expect(distinct(ended.filter(during(130, 420)), 'outcome')).toEqual(['ABANDONED']);
  expect(distinct(ended.filter(during(430, 600)), 'outcome')).toEqual(['OK']);
});

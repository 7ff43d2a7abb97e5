import { connect, idle, notification, sleep, waitForNetwork } from '@fleet-twin/firmware';
import { app, run, runOne } from '../testing/run';

const S = 1e6;

describe('a throw', () => {
  it('closes the channels, sets APPLICATIONERROR, and restarts the application a second later', () => {
    const starts = [];
    function* firmware(device) {
      starts.push([device.microseconds() / S, device.networkReasons()]);
      const connection = connect(device);
      yield idle(10 * S);
      device.openChannel({ ...connection, type: 'HTTP' });
      throw new Error('boom');
    }
    const { ofType } = runOne({ ...app(firmware), duration: '12s' });
    expect(starts[1]).toEqual([11, { reasons: ['NEVERUSEDNETWORKAPI', 'APPLICATIONERROR'], handles: 0 }]);
    expect(ofType('application.crashed', 'channel.closed', 'device.booted')).toMatchObject([
      { type: 'device.booted' },
      { type: 'application.crashed', seconds: 10 },
      { type: 'channel.closed', seconds: 10, reason: 'UNEXPECTEDLYTERMINATED' },
    ]);
  });

  it('at every start doubles the delay, up to 64 s', () => {
    const { ofType } = runOne({ ...app(() => JSON.parse('')), duration: '200s' });
    expect(ofType('application.crashed').map(({ seconds }) => seconds)).toEqual([
      0, 1, 3, 7, 15, 31, 63, 127, 191,
    ]);
  });

  const yielding = (value) =>
    function* () {
      yield value;
    };
  it.each([
    ['is not a generator', () => 5, 'not a generator'],
    ['yields a task', (device) => yielding(waitForNetwork(device, connect(device)))(), 'Write yield*'],
    ['yields nothing', yielding(undefined), 'something other than sleep()'],
    ['sleeps for text', () => sleep('5s'), 'sleep() takes a number of microseconds'],
    ['waits on what is no center', yielding(notification(S, 5)), 'takes the handle of an open center'],
    [
      'uses a bad handle',
      (device) => device.networkStatus(7),
      'mvGetNetworkStatus failed with INVALIDHANDLE',
    ],
    ['wants too much memory', (device) => device.startLogging(512 * 1024), 'Out of memory'],
    ['changes its labels', (device) => (device.labels.group = 'other'), 'read only'],
    ['throws what cannot be shown', () => yielding()().throw(Object.create(null)), 'an object'],
  ])('is what happens to firmware that %s', (_, firmware, error) =>
    expect(runOne(app(firmware)).report.findings[0].error).toContain(error),
  );
});

describe('firmware that never really waits', () => {
  it.each([
    [
      'polls the clock',
      function* (device) {
        while (device.microseconds() < S);
        yield sleep(S);
      },
    ],
    [
      'waits for no time',
      function* () {
        for (;;) yield notification(0);
      },
    ],
    [
      'waits for a microsecond',
      function* () {
        for (;;) yield sleep(1);
      },
    ],
    [
      'catches what stops it',
      function* (device) {
        try {
          for (;;) device.wallTime();
        } catch {
          yield sleep(S);
        }
      },
    ],
  ])('is stopped, by name, if it %s', (_, firmware) =>
    expect(() => run(app(firmware))).toThrow(
      /^The firmware \.\/app\.ts was stopped: on the device "d-0" it loops/,
    ),
  );

  it('is stopped if it recurses for ever', () => {
    function* retry(device) {
      if (device.closeChannel(1) !== 'OKAY') yield* retry(device);
    }
    expect(() => run(app(retry))).toThrow(/app\.ts was stopped: .* stack overflowed/);
  });

  it('does not include one that polls every millisecond', () => {
    let polls = 0;
    function* firmware(device) {
      for (; device.microseconds() < 60 * S; polls++) yield* sleep(1000);
    }
    runOne(app(firmware));
    expect(polls).toBe(60_000);
  });
});

describe('notifications', () => {
  const flaps = (count) => [{ kind: 'flapping', at: '10s', for: `${5 * count - 1}s`, down: '1s', up: '4s' }];

  it('come oldest first after an overrun, and go on coming', () => {
    const seconds = [];
    function* firmware(device) {
      device.requestNetwork(device.setupNotifications({ slots: 4 }), 77);
      yield sleep(30 * S);
      for (let posted; (posted = yield notification());)
        seconds.push(`${posted.tag}@${posted.microseconds / S}`);
    }
    runOne({ ...app(firmware), faults: [...flaps(3), { kind: 'network-outage', at: '1m', for: '1s' }] });
    expect(seconds).toEqual([15, 18, 20, 23, 60, 63].map((second) => `77@${second}`));
  });

  it('of one center can be waited for, and those of the others are kept', () => {
    const tags = [];
    function* firmware(device) {
      const centers = [1, 2].map((tag) => {
        const center = device.setupNotifications();
        device.requestNetwork(center, tag);
        return center;
      });
      for (const center of [centers[1], centers[1], undefined, undefined])
        tags.push((yield notification(5 * S, center))?.tag);
    }
    runOne(app(firmware));
    expect(tags).toEqual([2, undefined, 1, undefined]);
  });
});

it('gives a module that declares no options what the scenario says, with plain numbers and flags converted', () => {
  const given = [];
  function* firmware(_, options) {
    given.push(options);
    yield sleep(Infinity);
  }
  runOne(app(firmware, { with: { n: '3', on: 'true', every: '5m', pin: '007', list: ['1.5', 'NaN'] } }));
  expect(given).toEqual([{ n: 3, on: true, every: '5m', pin: '007', list: [1.5, 'NaN'] }]);
});

it('gives each device options of its own', () => {
  const seen = [];
  function* firmware(_, { retry }) {
    seen.push(++retry.count);
    yield sleep(Infinity);
  }
  run(app(firmware, { devices: 3, with: { retry: { count: 1 } } }));
  expect(seen).toEqual([2, 2, 2]);
});

it("crashes firmware that uses another's device", () => {
  let first;
  function* firmware(device) {
    (first ??= device).microseconds();
    yield sleep(Infinity);
  }
  expect(run(app(firmware, { devices: 3 })).report.findings).toMatchObject([
    { devices: 2, error: expect.stringContaining('only by its own running firmware') },
  ]);
});

it('reuses the ring of a center that is closed after a later one is set up', () => {
  function* firmware(device) {
    for (let old = device.setupNotifications({ slots: 1000 }); ; yield sleep(S)) {
      const next = device.setupNotifications({ slots: 1000 });
      device.closeNotifications(old);
      old = next;
    }
  }
  expect(runOne(app(firmware)).report.crashes.application).toBe(0);
});

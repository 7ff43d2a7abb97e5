import {
  connect,
  fetchConfig,
  idle,
  notification,
  sendHttp,
  sleep,
  waitForNetwork,
} from '@fleet-twin/firmware';
import { app, run, runOne } from '../testing/run';
import { masked } from './masking';

const S = 1e6;
const found = ({ report }) => report.findings.map(({ kind, at }) => `${kind} ${at.slice(14, 19)}`);

/** Connects, which takes 2 s, runs `mistake` at second 10, and then behaves. */
function after(mistake, scenario = {}) {
  function* firmware(device) {
    const connection = connect(device);
    yield idle(10 * S);
    const open = (type = 'CONFIGFETCH') => device.openChannel({ ...connection, type });
    yield* mistake({ device, connection, open }) ?? [];
    yield idle(Infinity);
  }
  return found(runOne({ ...app(firmware), ...scenario }));
}

const repeat = (times, action) => void Array.from({ length: times }, action);

it('finds a ring that overruns while the firmware sleeps, but not one that just holds', () => {
  const withFlaps = (flaps) =>
    after(
      function* () {
        yield sleep(50 * S);
      },
      { faults: [{ kind: 'flapping', at: '20s', for: `${5 * flaps - 1}s`, down: '1s', up: '4s' }] },
    );
  expect([withFlaps(4), withFlaps(5)]).toEqual([[], ['ring-overrun 00:40']]);
});

it('finds a notification that is never handled, but not one that is handled late', () => {
  const sleeping = (seconds) =>
    found(
      runOne(
        app(function* (device) {
          connect(device);
          yield sleep(seconds * S);
          yield notification();
        }),
      ),
    );
  expect([sleeping(599), sleeping(601)]).toEqual([[], ['notification-never-handled 00:02']]);
});

it('finds a neglected notification when its center is closed, or the application ends', () => {
  const neglects = (closes) =>
    function* (device) {
      const { center } = connect(device);
      yield sleep(100 * S);
      if (closes) device.closeNotifications(center);
    };
  const cut = { faults: [{ kind: 'power-cut', at: '2m', for: '1h' }] };
  expect(found(runOne(app(neglects(true))))).toEqual(['notification-never-handled 00:02']);
  expect(found(runOne({ ...app(neglects(false)), ...cut }))).toEqual(['notification-never-handled 00:02']);
});

it.each([
  ['is never used', ({ open }) => void open(), {}, '00:10'],
  [
    'has had its reply',
    ({ device, open }) => void device.sendConfigRequest(open(), ['settings']),
    {},
    '00:11',
  ],
  ['is one too many', ({ open }) => repeat(5, () => open()), { duration: '11s' }, '00:10'],
])('finds a leaked channel that %s', (_, mistake, scenario, at) =>
  expect(after(mistake, scenario)).toEqual([`leaked-channel ${at}`]),
);

it('takes a byte stream for leaked only once it is dead, and a request only once it is answered', () => {
  const stream = ({ open }) => void open('OPAQUEBYTES');
  expect(after(stream)).toEqual(['deprecated-call 00:10']);
  expect(after(stream, { faults: [{ kind: 'server-close', at: '1m' }] })).toContain('leaked-channel 01:00');
  const slow = { cloud: { config: { service: '2h' } } };
  expect(after(({ device, open }) => void device.sendConfigRequest(open(), ['settings']), slow)).toEqual([]);
});

it('takes a request for leaked once its reply is overdue', () => {
  const lost = { duration: '62m', cloud: { config: { service: '2h' } } };
  expect(after(({ device, open }) => void device.sendConfigRequest(open(), ['k']), lost)).toEqual([
    'leaked-channel 00:10',
  ]);
});

it('excuses a change of status, but not a reply, that firmware sleeps through', () => {
  const outage = { faults: [{ kind: 'network-outage', at: '1m', for: '1s' }] };
  const sleeps = (sends) =>
    function* ({ device, open }) {
      if (sends) device.sendConfigRequest(open(), ['k']);
      yield sleep(Infinity);
    };
  expect(after(sleeps(false), outage)).toEqual([]);
  expect(after(sleeps(true))).toContain('notification-never-handled 00:11');
});

it.each(['1ms', '3s'])('finds retries without a pause on a round trip of %s', (roundTrip) => {
  function* firmware(device) {
    for (const connection = connect(device); ;)
      yield* sendHttp(device, connection, { url: 'https://a.example' });
  }
  const result = runOne({
    ...app(firmware, { network: { roundTrip } }),
    duration: '1m',
    cloud: { http: { status: 503, service: 0 } },
  });
  expect(result.report.findings).toMatchObject([{ kind: 'tight-retry-loop' }]);
});

it('judges an update on its own conduct, not on that of the firmware before it', () => {
  const { modules } = app(function* (device) {
    connect(device);
    yield sleep(Infinity);
  });
  const faults = [
    { kind: 'update-rollout', at: '1m', download: '1s', firmware: './app.ts' },
    { kind: 'network-outage', at: '2m', for: '1s' },
  ];
  expect(runOne({ modules, faults }).report.findings).toMatchObject([
    { kind: 'notification-never-handled', firmware: './app.ts' },
  ]);
});

it('takes 50 absent keys in a row for a loop, but not 49', () => {
  const fetching = (times) =>
    after(function* ({ device, connection }) {
      for (let key = 0; key < times; key++) yield* fetchConfig(device, connection, [`k${key}`]);
    });
  expect([fetching(49), fetching(50)]).toEqual([[], ['tight-retry-loop 00:11']]);
});

it('finds more than 4 network handles, and more than 8 centers', () => {
  const networks = (more) =>
    after(({ device, connection }) => repeat(more, () => device.requestNetwork(connection.center)));
  const centers = (more) => after(({ device }) => repeat(more, () => device.setupNotifications()));
  expect([networks(3), networks(4), centers(7), centers(8)]).toEqual([
    [],
    ['leaked-handle 00:10'],
    [],
    ['leaked-handle 00:10'],
  ]);
});

it('finds a request repeated on a spent channel', () => {
  const mistake = ({ device, open }) => {
    const channel = open('HTTP');
    repeat(2, () => device.sendHttpRequest(channel, { url: 'https://api.example' }));
    device.closeChannel(channel);
  };
  expect(after(mistake)).toEqual(['request-repeated 00:10']);
});

it.each([
  ['490ms', ['tight-retry-loop']],
  ['510ms', []],
])('judges a pause of %s between failures', (base, kinds) => {
  const { report } = run({
    duration: '5m',
    group: { devices: 3, network: 'ideal', with: { every: '10s', retry: { policy: 'fixed', base } } },
    faults: [{ kind: 'cloud-outage', service: 'config', at: '1m', for: '2m' }],
  });
  expect(report.findings.map(({ kind }) => kind)).toEqual(kinds);
});

it('finds a reply that is too large, and a lost log message', () => {
  const configs = [{ key: 'big', value: 'x'.repeat(600) }];
  const fetch = ({ device, connection }) => fetchConfig(device, connection, ['big'], { receiveBytes: 512 });
  expect(after(fetch, { configs })).toEqual(['response-too-large 00:11']);
  expect(after(({ device }) => void device.log('too soon'))).toEqual(['log-lost 00:10']);
});

it.each([
  [{ body: 'x'.repeat(3000) }, 'mvSendHttpRequest gave INVALIDBUFFERSIZE'],
  [{ url: 'http://a.example' }, 'An HTTP request ended with UNSUPPORTEDURISCHEME'],
])('finds a request that is wrong in itself: %#', (change, error) => {
  const firmware = (device) => sendHttp(device, connect(device), { url: 'https://a.example', ...change });
  expect(runOne(app(firmware)).report.findings).toMatchObject([{ kind: 'invalid-call', error }]);
});

it('finds the use of a channel that was never opened, or was closed before', () => {
  expect(after(({ device }) => void device.closeChannel('NETWORKNOTCONNECTED'))).toEqual([
    'invalid-call 00:10',
  ]);
  const twice = ({ device, open }) =>
    void Array(2)
      .fill(open())
      .forEach((channel) => device.closeChannel(channel));
  expect(after(twice)).toEqual(['invalid-call 00:10']);
});

it('counts each device once, and names the one that was first', () => {
  function* firmware(device) {
    const number = Number(device.id.slice(2));
    yield sleep((100 - number) * S);
    if (number % 4 === 0) throw new RangeError(`bad ${number}`);
  }
  expect(run(app(firmware)).report.findings).toEqual([
    {
      kind: 'application-crash',
      firmware: './app.ts',
      devices: 25,
      device: 'd-96',
      at: '2031-03-04T00:00:04Z',
      message: expect.stringContaining('threw'),
      error: 'RangeError: bad 96',
    },
  ]);
});

it('shows no piece of a secret that an error quotes', () => {
  function* firmware(device) {
    const connection = connect(device);
    yield* waitForNetwork(device, connection);
    const [{ value }] = yield* fetchConfig(device, connection, [{ key: 'pin', store: 'SECRET' }]);
    JSON.parse(value);
  }
  const configs = [{ key: 'pin', store: 'SECRET', value: `hunter2${'-long'.repeat(20)}` }];
  const { error } = runOne({ ...app(firmware), configs }).report.findings[0];
  expect(error).toMatch(/^SyntaxError: (?!.*hunter).*\[secret\]/);
  expect(masked('pin 4711, or 4712', ['4711'])).toBe('pin [secret], or 4712');
  expect(masked(`${'.'.repeat(297)}hunter2`, ['hunter2'])).toBe(`${'.'.repeat(297)}[secret]…`);
});

it.each([
  ['Basic dXNlcjpodW50ZXIyLXRvcHNlY3JldA==', 'Basic dXNlcjpo[secret]'],
  ['HUNTER2-TOPSECRET!', '[secret]!'],
  ['0x68756e74657232', '0x[secret]'],
  ['<Buffer 68 75 6e 74>', '<Buffer [secret]>'],
  ['[104,117,110,116]', '[[secret]]'],
])('masks a secret that is written as %s', (text, shown) =>
  expect(masked(text, ['hunter2-topsecret'])).toBe(shown),
);

it('keeps a key that was not found out of the events if firmware has made it from a secret', () => {
  const { ofType } = runOne({
    configs: [{ key: 'pin', store: 'SECRET', value: 'hunter2' }],
    ...app(function* (device) {
      const connection = connect(device);
      const [{ value }] = yield* fetchConfig(device, connection, [{ key: 'pin', store: 'SECRET' }]);
      yield* fetchConfig(device, connection, [`user-${value}`, 'plain']);
    }),
  });
  expect(ofType('config.read').map(({ key, version }) => [key, version])).toEqual([
    ['pin', 1],
    ['plain', 0],
  ]);
});

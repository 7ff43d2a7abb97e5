import {
  connect,
  defineFirmware,
  fetchConfig,
  idle,
  notification,
  option,
  sendHttp,
  waitForNetwork,
} from '@fleet-twin/firmware';
import { createBench } from './index';

const S = 1e6;

/** Runs a task on a connected device for a minute, and returns its result. */
function connected(task, options = {}, bench = createBench(options)) {
  let result;
  bench.run(function* (device) {
    const connection = connect(device);
    yield* waitForNetwork(device, connection);
    result = yield* task(device, connection);
    yield idle(Infinity);
  });
  bench.advance(60 * S);
  expect(bench.crashes).toEqual([]);
  return result;
}

it('fetches keys of each scope and store, in order and as text', () => {
  const configs = [
    { key: 'k', value: '\ufeffhé\n😀' },
    { key: 'k', scope: 'DEVICE', store: 'SECRET', value: 'x'.repeat(4096) },
  ];
  const keys = [{ key: 'k', scope: 'DEVICE', store: 'SECRET' }, 'absent', 'k'];
  expect(connected((device, connection) => fetchConfig(device, connection, keys), { configs })).toEqual([
    { result: 'OK', value: configs[1].value },
    { result: 'KEYNOTFOUND', value: '' },
    { result: 'OK', value: configs[0].value },
  ]);
});

it('carries an HTTP request and its response whole', () => {
  const requests = [];
  const long = 'v'.repeat(1000);
  const http = (request) => (
    requests.push(request),
    { statusCode: 418, headers: { 'X-Long': long }, body: 'naïve' }
  );
  const request = {
    method: 'PUT',
    url: 'https://api.example/é',
    headers: { A: 'b: c' },
    body: Uint8Array.of(0, 255),
  };
  const response = connected((device, connection) => sendHttp(device, connection, request), { http });
  expect(requests).toMatchObject([{ ...request, headers: ['A: b: c'] }]);
  expect(response).toMatchObject({
    statusCode: 418,
    headers: { 'x-long': long, 'content-length': '6' },
    text: 'naïve',
  });
});

it.each([
  [{ headers: { A: 'b\r\nInjected: yes' } }, 'INVALIDHEADERS'],
  [{ body: 'x'.repeat(2048) }, 'INVALIDBUFFERSIZE'],
  [{ timeoutMs: 100 }, 'INVALIDTIMEOUT'],
])('names the failure of HTTP request %#', (change, failure) => {
  const request = { url: 'https://api.example', ...change };
  expect(connected((device, connection) => sendHttp(device, connection, request))).toBe(failure);
});

it('streams through buffers far smaller than the data, and loses nothing', () => {
  const data = Uint8Array.from({ length: 1500 }, (_, index) => index % 251);
  const echoed = connected(function* (device, connection) {
    const channel = device.openChannel({
      ...connection,
      type: 'OPAQUEBYTES',
      endpoint: 'echo',
      sendBytes: 512,
      receiveBytes: 100,
    });
    const received = [];
    for (let sent = 0; received.length < data.length; yield notification(S)) {
      sent += device.writeStream(channel, data.subarray(sent));
      received.push(...device.read(channel, 70));
    }
    return received;
  });
  expect(echoed).toEqual([...data]);
});

it('reuses the memory of channels, rings and logs that are gone', () => {
  const rounds = connected(function* (device, connection) {
    let round = 0;
    for (let held; round < 50; round++, yield idle(S / 2)) {
      const channel = device.openChannel({
        ...connection,
        type: 'HTTP',
        receiveBytes: 100_000 + 1000 * (round % 3),
      });
      if (held) expect(device.closeChannel(held)).toBe('OKAY');
      held = channel;
      device.closeNotifications(device.setupNotifications({ slots: 1000 }));
      device.startLogging(20_000);
    }
    return round;
  });
  expect(rounds).toBe(50);
});

it('checks and converts declared options', () => {
  const given = [];
  const firmware = defineFirmware({
    options: {
      every: option.duration('1m', { max: '1h' }),
      level: option.integer(-1),
      gain: option.number(0.5, { min: 0 }),
      part: option.share('10%'),
      on: option.flag(false),
      mode: option.choice('a', 'b'),
      secret: option.key({ key: 'pin', store: 'SECRET' }),
    },
    *run(_, options) {
      given.push(options);
      yield idle(Infinity);
    },
  });
  const bench = createBench();
  bench.run(firmware, { on: true, mode: 'B', secret: 'other' });
  expect(given).toEqual([
    {
      every: 60 * S,
      level: -1,
      gain: 0.5,
      part: 0.1,
      on: true,
      mode: 'b',
      secret: { key: 'other', scope: 'ACCOUNT', store: 'SECRET' },
    },
  ]);
  expect(() => bench.run(firmware, { every: '2h', gian: 1 })).toThrow(
    /^options.every: "2h" is longer than .*\noptions.gian: is not a known key. Did you mean "gain"\?$/,
  );
});

it('stays off through a power cut, whatever crashes meanwhile', () => {
  const bench = createBench();
  bench.inject({ kind: 'power-cut', for: '1m' });
  const count = bench.events.length;
  for (const kind of ['application-crash', 'application-crash']) bench.inject({ kind });
  bench.advance(59 * S);
  expect(bench.events).toHaveLength(count);
  expect(() => bench.mvGetWallTime(0)).toThrow('no power');
});

it("does not blame firmware for its predecessor's channels", () => {
  const bench = createBench();
  const leaks = (device, connection) => [device.openChannel({ ...connection, type: 'HTTP' })].slice(1);
  connected(leaks, {}, bench);
  connected(() => [], {}, bench);
  expect(bench.findings()).toEqual([]);
});

it('reads configs as they are when the request is served', () => {
  const bench = createBench({ configs: [{ key: 'k', value: 'old' }] });
  const fetch = () =>
    connected((device, connection) => fetchConfig(device, connection, ['k']), {}, bench)[0].value;
  expect(fetch()).toBe('old');
  bench.configs.push({ key: 'k', value: 'new' });
  expect(fetch()).toBe('new');
});

it('installs an update whose firmware is given as itself', () => {
  const bench = createBench();
  function* firmware(device, { text }) {
    device.startLogging();
    device.log(`${text} ${device.labels.version}`);
    yield idle(Infinity);
  }
  bench.inject({ kind: 'update-rollout', firmware, with: { text: 'now' }, version: 2, download: '1s' });
  bench.advance(10 * S);
  expect(bench.logs).toEqual(['now 2']);
});

const answering = (http) => () =>
  connected((device, connection) => sendHttp(device, connection, { url: 'https://a.example' }), { http });

it.each([
  [
    () => createBench({ configs: [{ key: 'k', store: 'secrets', value: '' }] }),
    'configs[0]: store: "secrets" is not known',
  ],
  [() => createBench().advance(-1), 'advance: -1 is not'],
  [() => createBench().advance('1m'), 'advance: "1m" is not'],
  [() => createBench({ config: [] }), 'Did you mean "configs"?'],
  [
    () => createBench().run({ options: { every: option.duration(60) }, *run() {} }),
    'the default of its option every: "60" has no unit',
  ],
  [answering(async () => ({ statusCode: 500 })), 'cannot be async'],
  [answering(() => ({ status: 500 })), '"status" is not known'],
  [answering(() => ({ body: { a: 1 } })), 'a body is text or bytes'],
  [() => createBench().inject({ kind: 'power-cut' }), 'fault.for: is missing'],
  [() => createBench().memory.write(0x20000000, 'text'), 'takes a Uint8Array'],
  [() => createBench().run(async () => undefined), 'cannot be async'],
])('refuses misuse %#', (misuse, message) => expect(misuse).toThrow(message));

import { eventFromJson, withDerivedIdentity } from '@fleet-twin/events';
import { decodeTwin, emptyTwin, encodeTwin, evolve, viewOf } from './index';

const booted = () => ({ type: 'device.booted' });
const status = (name, ...reasons) => ({ type: 'network.status-changed', status: name, reasons });
const connected = () => status('CONNECTED', 'USINGNETWORK');
const channelOpened = (channel) => ({ type: 'channel.opened', channel, channelType: 'CONFIGFETCH' });
const channelClosed = (channel, reason = 'CLOSEDBYAPPLICATION') => ({
  type: 'channel.closed',
  channel,
  reason,
});
const fetchEnded = (outcome, latencyUs) => ({ type: 'config.fetch-ended', channel: 1, outcome, latencyUs });

/** Numbers the facts as a device would, a second apart. */
function story(...facts) {
  let [boot, seq] = [0, 0];
  return facts.map((fact, index) => {
    if (fact.type === 'device.booted') [boot, seq] = [boot + 1, 0];
    return eventFromJson({
      device: 'd',
      boot,
      seq: seq++,
      at: new Date(index * 1000).toISOString(),
      ...fact,
    });
  });
}
const fold = (events) => viewOf('d', events.reduce(evolve, emptyTwin()));
const given = (...facts) => fold(story(...facts));

it('shows the channels that are open, and the last closure', () => {
  const twin = given(
    booted(),
    connected(),
    channelOpened(7),
    channelOpened(8),
    channelClosed(7, 'CHANNELRESETBYSERVER'),
  );
  expect(twin.channels).toEqual([
    { channel: 8, channelType: 'CONFIGFETCH', openedAt: '1970-01-01T00:00:03Z' },
  ]);
  expect(twin.lastClosure).toEqual({
    channel: 7,
    reason: 'CHANNELRESETBYSERVER',
    at: '1970-01-01T00:00:04Z',
  });
});

it('loses channels, handles, reasons and the clock when the device restarts', () => {
  const before = [
    booted(),
    connected(),
    { type: 'network.requested', handle: 5, handles: 1 },
    { type: 'clock.synced', offsetUs: 0 },
    channelOpened(7),
  ];
  expect(given(...before)).toMatchObject({ handles: { network: 1 }, clock: { set: true, offsetUs: 0 } });
  expect(given(...before, booted())).toMatchObject({
    boot: 2,
    boots: 2,
    channels: [],
    handles: { network: 0 },
    clock: { set: false },
    network: { status: 'CONNECTING', reasons: [] },
  });
});

it('counts every fetch outcome, and times those that got a reply', () => {
  const { config } = given(
    booted(),
    fetchEnded('OK', 3000),
    fetchEnded('ABANDONED', 10e6),
    fetchEnded('SERVERERROR', 1000),
  );
  expect(config.outcomes).toMatchObject({ OK: 1, ABANDONED: 1, SERVERERROR: 1, DISCONNECTED: 0 });
  expect(config.latencyMs).toEqual({ last: 1, mean: 2, max: 3 });
});

it("stays connected when an old boot's disconnect arrives after the new boot's connect", () => {
  const [boot1, up1, down1, boot2, up2] = story(
    booted(),
    connected(),
    status('CONNECTING'),
    booted(),
    connected(),
  );
  expect(fold([boot1, up1, boot2, up2, down1])).toMatchObject({
    boot: 2,
    network: { status: 'CONNECTED' },
    gaps: [],
  });
});

it('shows a gap, goes on past it, and closes it when the events come', () => {
  const events = story(
    booted(),
    connected(),
    channelOpened(7),
    channelClosed(7),
    status('DELIBERATELYOFFLINE'),
  );
  const partial = [events[1], events[4]];
  expect(fold(partial).network.status).toBe('DELIBERATELYOFFLINE');
  expect(fold(partial).gaps).toEqual([
    { boot: 1, from: 0, to: 0 },
    { boot: 1, from: 2, to: 3 },
  ]);
  expect(fold(partial).missing).toBe(3);
  expect(fold([...partial, events[3], events[0], events[2]])).toEqual(fold(events));
});

it('has no status until one is reported', () =>
  expect(given(channelOpened(1)).network.status).toBe('UNKNOWN'));

describe('its size', () => {
  const cycles = (count, id = (index) => index) =>
    story(
      booted(),
      ...Array.from({ length: count }, (_, index) => [
        channelOpened(id(index)),
        channelClosed(id(index)),
      ]).flat(),
    );
  const storedLength = (events) => encodeTwin(events.reduce(evolve, emptyTwin())).length;

  it('does not grow with the events of a healthy device', () =>
    expect(storedLength(cycles(5000))).toBeLessThan(100));

  it('is bounded behind a gap that never fills', () =>
    expect(storedLength(cycles(5000).slice(1))).toBeLessThan(2000));

  it('does not grow with a log that has no sequence numbers, which shows no gaps', () => {
    const events = story(...Array(5000).fill(connected())).map(({ atUs, fact }) =>
      withDerivedIdentity('d', { atUs, tickUs: 1e6 }, fact),
    );
    expect(storedLength(events)).toBeLessThan(100);
    expect(fold(events)).toMatchObject({ gaps: [], boots: 0 });
  });

  it('counts each event of such a log once, in any order, for a few bytes each', () => {
    const events = story(...Array(3000).fill({ type: 'log.written', bytes: 1 })).map(
      ({ atUs, fact }, index) => ({
        ...withDerivedIdentity('d', { atUs, tickUs: 1e6 }, fact),
        boot: index < 2000 ? 0 : 1,
      }),
    );
    const scrambled = events.map((_, index) => events[(index * 1237) % events.length]);
    const stored = (twin, event, index) =>
      index % 500 ? evolve(twin, event) : decodeTwin(encodeTwin(evolve(twin, event)));
    expect(viewOf('d', [...scrambled, ...events].reduce(stored, emptyTwin())).logMessages).toBe(3000);
    expect(storedLength(events)).toBeLessThan(6 * 3000);
  });

  it.each([5000, 150, 3])('is bounded without leaving a channel open, when ids repeat after %d', (period) => {
    const events = cycles(1500, (index) => index % period);
    const scrambled = events.map((_, index) => events[(index * 1237) % events.length]);
    const stored = (twin, event, index) =>
      index % 20 ? evolve(twin, event) : decodeTwin(encodeTwin(evolve(twin, event)));
    expect(viewOf('d', scrambled.reduce(stored, emptyTwin()))).toMatchObject({ channels: [], gaps: [] });
  });
});

it('refuses a stored form that is cut short, too long or of another version, and says how to mend it', () => {
  const bytes = [...encodeTwin(story(booted(), channelOpened(7)).reduce(evolve, emptyTwin()))];
  for (const damaged of [[], bytes.slice(0, -1), [...bytes, 0], bytes.with(0, 99)]) {
    expect(() => decodeTwin(Uint8Array.from(damaged))).toThrow(/rebuild/);
  }
});

it('shows the cause of a disconnect until the status next changes', () => {
  const lost = { ...status('CONNECTING'), cause: 'keepalive timeout' };
  const stored = (events) => viewOf('d', decodeTwin(encodeTwin(events.reduce(evolve, emptyTwin()))));
  expect(stored(story(connected(), lost).reverse()).network.cause).toBe('keepalive timeout');
  expect(stored(story(lost, connected()).reverse()).network).not.toHaveProperty('cause');
});

it('opens a twin that was stored in version 1', () => {
  const stored = Buffer.from(
    '0101e807ea0701010002010107e90703020002020000000000000000000600000000000000000000000001',
    'hex',
  );
  expect(viewOf('d', decodeTwin(stored))).toMatchObject({
    powered: true,
    channels: [{ channel: 7, channelType: 'HTTP' }],
    crashes: 1,
    http: { requests: 0, last: null },
    updates: 0,
  });
});

it('is without power, and without a clock, from a power cut until the next boot', () => {
  const cut = [booted(), { type: 'clock.synced', offsetUs: 5 }, { type: 'device.powered-off' }];
  expect(given(...cut)).toMatchObject({ powered: false, clock: { set: false } });
  expect(fold(story(...cut, booted()).reverse())).toMatchObject({ powered: true, boot: 2 });
});

it('counts an HTTP request as a success only if it got a status code below 400', () => {
  const ended = (result, statusCode) => ({
    type: 'http.ended',
    channel: 1,
    result,
    statusCode,
    latencyUs: 1,
  });
  expect(given(booted(), ended('OK', 399), ended('ABANDONED', 0), ended('OK', 400)).http).toMatchObject({
    succeeded: 1,
    failed: 2,
    last: { result: 'OK', statusCode: 400 },
  });
});

it('opens a twin that was stored in version 2', () => {
  const stored =
    '0201e807e9070101000100020002020000000000000000000600000000000000000000000000000000000000000001';
  expect(viewOf('d', decodeTwin(Buffer.from(stored, 'hex')))).toMatchObject({
    updates: 1,
    restarts: 0,
    config: { reads: [] },
  });
});

describe('the versions that a device has read', () => {
  const read = (key, version, store = 'CONFIG') => ({
    type: 'config.read',
    scope: 'ACCOUNT',
    store,
    key,
    version,
  });
  const held = (events) =>
    fold(events).config.reads.map(({ store, key, version }) => `${store} ${key} ${version}`);

  it('are the last of each key, over its boots, even if that is a lower one', () => {
    const events = story(
      booted(),
      read('a', 2),
      read('a', 7, 'SECRET'),
      booted(),
      read('b', 1),
      read('a', 1),
    );
    expect(held(events)).toEqual(['SECRET a 7', 'CONFIG b 1', 'CONFIG a 1']);
    expect(held(events.toReversed())).toEqual(held(events));
    expect(viewOf('d', decodeTwin(encodeTwin(events.reduce(evolve, emptyTwin()))))).toEqual(fold(events));
  });

  it('are those of the last 64 keys, in any order of arrival', () => {
    const events = story(
      booted(),
      ...Array.from({ length: 70 }, (_, index) => read(`k${index}`, 1)),
      read('k0', 2),
    );
    const expected = [...Array.from({ length: 63 }, (_, index) => `CONFIG k${index + 7} 1`), 'CONFIG k0 2'];
    expect([held(events), held(events.toReversed())]).toEqual([expected, expected]);
  });
});

import { importOf, permutations, read, stored, story, T, twinOf } from '../testing/read';
import { sessionCorrections } from './aws-stored-sessions';

const event = (seconds, versionNumber, eventType, more) =>
  JSON.stringify({
    ...{ clientId: 'a', timestamp: (T + seconds) * 1000, eventType, versionNumber },
    ...{ sessionIdentifier: `s${versionNumber}`, principalIdentifier: 'p', ...more },
  });
const up = (seconds, version) => event(seconds, version, 'connected', { ipAddress: '192.0.2.1' });
const down = (seconds, version, disconnectReason = 'CONNECTION_LOST', clientInitiatedDisconnect = false) =>
  event(seconds, version, 'disconnected', { disconnectReason, clientInitiatedDisconnect });

it.each([
  ['a loss', [up(0, 0), down(10, 0)], ['05:06:07 CONNECTED', '05:06:17 CONNECTING CONNECTION_LOST']],
  [
    'a planned disconnect',
    [down(0, 0, 'CLIENT_INITIATED_DISCONNECT'), down(10, 1, 'CUSTOM', true)],
    ['05:06:07 DELIBERATELYOFFLINE CLIENT_INITIATED_DISCONNECT', '05:06:17 DELIBERATELYOFFLINE CUSTOM'],
  ],
  [
    'the late end of an older session',
    [up(0, 3), up(10, 4), down(20, 3, 'MQTT_KEEP_ALIVE_TIMEOUT')],
    ['05:06:07 CONNECTED', '05:06:17 CONNECTED', '05:06:27 CONNECTED MQTT_KEEP_ALIVE_TIMEOUT'],
  ],
  [
    'a takeover that is stamped after the new session has ended',
    [up(0, 4), down(1, 4), down(2, 3, 'DUPLICATE_CLIENTID')],
    ['05:06:07 CONNECTED', '05:06:08 CONNECTING CONNECTION_LOST', '05:06:09 CONNECTING DUPLICATE_CLIENTID'],
  ],
  [
    'sessions within one millisecond',
    [down(0.5, 1), up(0.5, 2), down(0.5, 2, 'THROTTLED')],
    [
      '05:06:07.500000 CONNECTING CONNECTION_LOST',
      '05:06:07.500000 CONNECTED',
      '05:06:07.500000 CONNECTING THROTTLED',
    ],
  ],
  [
    'versions that start again after an hour',
    [down(0, 9), up(3600, 0), down(3610, 0)],
    ['05:06:07 CONNECTING CONNECTION_LOST', '06:06:07 CONNECTED', '06:06:17 CONNECTING CONNECTION_LOST'],
  ],
])('reads %s, doubled and in any order', async (_, lines, expected) => {
  for (const order of permutations(lines)) {
    const { events } = await read([...order, ...order]);
    expect(story(events)).toEqual(expected.map((line) => `a ${line}`));
  }
});

it('leaves a device connected when its late disconnect and its new session are in different files', async () => {
  for (const [first, second] of permutations([[down(20, 3)], [up(10, 4)]])) {
    const logs = importOf();
    const events = [...(await read(first, {}, logs)).events, ...(await read(second, {}, logs)).events];
    expect(twinOf(stored(events)).network.status).toBe('CONNECTED');
  }
});

it('mends, with a fuller log, what an earlier import could not know', async () => {
  const [part, whole] = [await read([down(20, 3)]), await read([down(20, 3), up(10, 4)])];
  expect(twinOf(stored(part.events, whole.events)).network.status).toBe('CONNECTED');
});

it('skips what changes no connection, and keeps only lasting fields as labels', async () => {
  const { json, reading } = await read([
    event(0, undefined, 'subscribed', { topics: ['t'] }),
    event(1, undefined, 'connect_failed', { connectFailureReason: 'AUTHORIZATION_FAILED' }),
    event(2, 0, 'connected', { thingName: 'pump', ipAddress: '192.0.2.1', region: 'eu' }),
  ]);
  expect(reading).toMatchObject({ format: 'aws-iot', skipped: 2, rejected: 0 });
  expect(json.map(({ labels }) => labels)).toEqual([{ region: 'eu', thingname: 'pump' }]);
});

it('gives the same events from CSV', async () => {
  const csv = await read([
    'client_id,timestamp,event_type,version_number,disconnect_reason,client_initiated_disconnect',
    `a,${T}000,connected,1,,`,
    `a,${T + 5}000,disconnected,1,X,TRUE`,
  ]);
  expect(csv.events).toEqual((await read([up(0, 1), down(5, 1, 'X', true)])).events);
});

describe('events that come in an import each', () => {
  const statusAfter = async (lines) => {
    let events = [];
    for (const line of lines) {
      events = stored(events, (await read([line])).events);
      for await (const more of sessionCorrections([events], () => true)) events = stored(events, more);
    }
    return twinOf(events).network.status;
  };

  it.each([
    ['a late disconnect', [up(0, 3), up(10.5, 4), down(20, 3)], 'CONNECTED'],
    ['one where the identity wraps', [up(10.5, 376), down(20.5, 374)], 'CONNECTED'],
    ['a late connect', [down(10.5, 4), up(11.5, 4)], 'CONNECTING'],
    ['a late takeover', [down(1.5, 4), down(2.5, 3, 'DUPLICATE_CLIENTID')], 'CONNECTING'],
    ['sessions in order', [down(0.5, 375), up(10.5, 376), down(20.5, 376)], 'CONNECTING'],
    ['versions that start again', [down(0.5, 1), up(3600.5, 0)], 'CONNECTED'],
    [
      "another source's disconnect",
      [up(10, 1), `${T + 20}: Client a has exceeded timeout, disconnecting.`],
      'CONNECTING',
    ],
  ])('end as in one import after %s, in any order', async (_, lines, status) => {
    for (const order of permutations(lines)) expect(await statusAfter(order)).toBe(status);
  });
});

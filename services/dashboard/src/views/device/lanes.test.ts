import { lanesOf } from './lanes';

const SECOND_US = 1e6;

/** Each event is [second, type, fields]. Each stretch comes back as [from, to, name]. */
function given(...events) {
  const json = events.map(([second, type, fields], seq) => ({
    device: 'd',
    boot: 1,
    seq,
    at: new Date(1000 * second).toISOString(),
    type,
    ...fields,
  }));
  const lanes = lanesOf(undefined, json, { fromUs: 0, toUs: 100 * SECOND_US });
  return Object.fromEntries(
    lanes.map(({ name, stretches }) => [
      name,
      stretches.map((each) => [each.fromUs / SECOND_US, each.toUs / SECOND_US, each.name]),
    ]),
  );
}
const opened = (second, channel) => [second, 'channel.opened', { channel, channelType: 'HTTP' }];

it('gives channels that are open at once a lane each, and uses a lane again once it is free', () => {
  const lanes = given(
    opened(1, 7),
    opened(2, 8),
    [3, 'channel.closed', { channel: 7, reason: 'CHANNELRESETBYSERVER' }],
    opened(4, 9),
  );
  expect(lanes['Channel 1']).toEqual([
    [1, 3, 'HTTP 7, CHANNELRESETBYSERVER'],
    [4, 100, 'HTTP 9'],
  ]);
  expect(lanes['Channel 2']).toEqual([[2, 100, 'HTTP 8']]);
});

it('ends the channels and the reasons at a boot', () => {
  const lanes = given(
    [1, 'network.status-changed', { status: 'CONNECTED', reasons: ['USINGNETWORK'] }],
    opened(2, 7),
    [5, 'device.booted'],
  );
  expect(lanes).toMatchObject({
    Network: [
      [1, 5, 'CONNECTED'],
      [5, 100, 'CONNECTING'],
    ],
    USINGNETWORK: [[1, 5, 'USINGNETWORK']],
    'Channel 1': [[2, 5, 'HTTP 7, UNEXPECTEDLYTERMINATED']],
    Restarts: [[5, 5, 'device.booted']],
  });
});

it('starts a request its latency before its end', () => {
  expect(given([9, 'http.ended', { result: 'OK', statusCode: 503, latencyUs: 2 * SECOND_US }]).HTTP).toEqual([
    [7, 9, 'status 503 after 2 s'],
  ]);
});

it('gives a log of connections alone one lane', () => {
  expect(Object.keys(given([1, 'network.status-changed', { status: 'CONNECTING', reasons: [] }]))).toEqual([
    'Network',
  ]);
});

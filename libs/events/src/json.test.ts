import { eventFromJson, eventToJson } from './json';

const envelope = { device: 'pump-7', boot: 3, seq: 1, at: '2031-03-04T05:06:07.089123Z' };
const connected = {
  ...envelope,
  type: 'network.status-changed',
  status: 'CONNECTED',
  reasons: ['USINGNETWORK'],
};

it.each([
  { ...envelope, type: 'device.booted' },
  connected,
  { ...envelope, type: 'channel.opened', channel: 9001, channelType: 'CONFIGFETCH' },
  { ...envelope, type: 'channel.closed', channel: 9001, reason: 'CLOSEDBYAPPLICATION' },
  { ...envelope, type: 'clock.synced', offsetUs: -12, labels: JSON.parse('{"__proto__":"x","region":"eu"}') },
])('writes $type as it was read', (json) => {
  expect(JSON.stringify(eventToJson(eventFromJson(json)))).toBe(JSON.stringify(json));
});

it('reads header names, other letter cases and numbers in quotes as the plain forms', () => {
  const spelled = {
    ...connected,
    boot: '3',
    status: 'mv_networkstatus_connected',
    reasons: ['usingNetwork'],
  };
  expect(eventFromJson(spelled)).toEqual(eventFromJson(connected));
});

it.each([0x801, 0x8001])('reads the bit field %d as USINGNETWORK and ENHANCECALM', (reasons) => {
  expect(eventToJson(eventFromJson({ ...connected, reasons })).reasons).toEqual([
    'USINGNETWORK',
    'ENHANCECALM',
  ]);
});

it('counts the length of an id in characters', () => {
  expect(eventFromJson({ ...connected, device: '😀'.repeat(256) }).device).toHaveLength(512);
  expect(() => eventFromJson({ ...connected, device: 'x'.repeat(257) })).toThrow(/device: .* limit of 256/);
});

it.each([
  [{ device: undefined }, 'device: is missing.'],
  [{ device: '' }, 'device: must not be empty.'],
  [{ device: '\ud800' }, /device: .* not valid Unicode/],
  [{ seq: -1 }, /seq: -1 is not a whole number/],
  [{ boot: 1.5 }, /boot: 1.5 is not a whole number/],
  [{ at: 1930367167 }, /at: .* not an ISO 8601 time/],
  [{ type: 'network.status-change' }, /type: .* Did you mean "network.status-changed"/],
  [{ type: 'constructor' }, /type: "constructor" is not known/],
  [{ status: 'CONECTED' }, /status: .* Did you mean "CONNECTED"/],
  [{ reasons: 'USINGNETWORK' }, /reasons: .* not a list/],
  [{ reasons: 0x400 }, /reasons: .* not a list/],
  [{ lables: {} }, /"lables" is not a field of network.status-changed. Did you mean "labels"/],
  [{ labels: { region: {} } }, /labels: region: .* not text/],
])('refuses %j', (change, message) =>
  expect(() => eventFromJson({ ...connected, ...change })).toThrow(message),
);

import { read, readTogether, stored, story, T, twinOf } from '../testing/read';

const connect = (id) => `New client connected from 192.0.2.1:5000 as ${id} (p2, c1, k60).`;
const log = (...lines) => lines.map(([seconds, message]) => `${T + seconds}: ${message}`);
const storyOf = async (...lines) => story((await read(log(...lines))).events);
const ISO = '2031-03-04T05:06:07';

it.each([
  ['Client a b disconnected.', 'DELIBERATELYOFFLINE disconnected'],
  ['Client a b closed its connection.', 'CONNECTING closed its connection'],
  ['Client a b has exceeded timeout, disconnecting.', 'CONNECTING exceeded timeout'],
  ['Socket error on client a b, disconnecting.', 'CONNECTING socket error'],
  ['Client a b disconnected due to protocol error.', 'CONNECTING protocol error'],
  ['Client a b disconnected, not authorised.', 'CONNECTING not authorised'],
  ['Client a b disconnected: Connection reset by peer.', 'CONNECTING Connection reset by peer'],
  ['Client a b been disconnected by administrative action.', 'CONNECTING administrative action'],
  ['Bad socket read/write on client a b: Unknown error.', 'CONNECTING Unknown error'],
  ['Client a b [192.0.2.1:5000] disconnected: exceeded timeout.', 'CONNECTING exceeded timeout'],
  ['Client a b [192.0.2.1:4999] disconnected: exceeded timeout.', 'CONNECTED exceeded timeout'],
  ['Client a b [192.0.2.1:5000] disconnected: session taken over.', 'CONNECTED session taken over'],
  ['mosquitto version 2.0.11 terminating', 'CONNECTING broker terminated'],
  ['mosquitto version 1.4.15 (build date Tue, 18 Jun 2019) starting', 'CONNECTING broker restarted'],
])('reads "%s"', async (message, expected) => {
  expect(await storyOf([0, connect('a b')], [9, message])).toEqual([
    'a b 05:06:07 CONNECTED',
    `a b 05:06:16 ${expected}`,
  ]);
});

it.each([
  `${ISO}: `,
  '2031-03-04 05:06:07: ',
  '[2031-03-04T06:06:07+0100]: ',
  'Tue Mar  4 05:06:07 2031: ',
  `Mar  4 06:06:08 host mosquitto[81]: ${T}: `,
  'Mar 04 05:06:07 host mosquitto[81]: ',
  '2031-03-04T06:06:07+0100 host mosquitto[81]: ',
  `<29>1 ${ISO}Z host mosquitto 81 - - `,
  `Tue Mar  4 05:06:07 2031 daemon.info mosquitto[81]: `,
  `mosquitto_1  | ${T}: `,
  `\x1b[36mbroker-1  |\x1b[0m ${ISO}.000000000Z ${T}: `,
  `${ISO}.999000000Z ${T}: `,
  `${ISO}.000000000Z 2031-03-04T06:06:07: `,
  `${ISO}.5Z stderr F ${T}: `,
])('gives the same event after %j', async (prefix) => {
  expect((await read([prefix + connect('a')])).events).toEqual((await read(log([0, connect('a')]))).events);
});

it('reads a line with no-break spaces, or after the NULs that a truncated log leaves', async () => {
  const { events } = await read([`\0\0\0\0\0${T}: ${connect('a').replaceAll(' ', '\u00a0')}`]);
  expect(story(events)).toEqual(['a 05:06:07 CONNECTED']);
});

it("reads the JSON of Docker's and journald's logs", async () => {
  const { events } = await read([
    JSON.stringify({ log: `${T}: ${connect('a')}\n`, stream: 'stderr', time: `${ISO}.1Z` }),
    JSON.stringify({ MESSAGE: 'Client a disconnected.', __REALTIME_TIMESTAMP: `${T + 1}000000` }),
  ]);
  expect(story(events)).toEqual(['a 05:06:07 CONNECTED', 'a 05:06:08 DELIBERATELYOFFLINE disconnected']);
});

it('keeps the order of the lines within a second', async () => {
  const lines = [
    connect('a'),
    'Client a disconnected.',
    connect('a'),
    'Client a closed its connection.',
    connect('a'),
  ];
  const { events } = await read(log(...lines.map((line) => [0, line])));
  expect(stored(events.toReversed())).toEqual(events);
  expect(events).toHaveLength(5);
});

it.each([
  [[connect('a')]],
  [['Client a disconnected.', connect('a')]],
  [['Socket error on client a, disconnecting.', connect('a')]],
  [[connect('a'), 'Socket error on client a, disconnecting.']],
])('leaves a client connected when a takeover goes on with %j', async (rest) => {
  const lines = ['Client a already connected, closing old connection.', ...rest].map((line) => [5, line]);
  expect(await storyOf([0, connect('a')], ...lines)).toEqual([
    'a 05:06:07 CONNECTED',
    'a 05:06:12 CONNECTED already connected',
    'a 05:06:12 CONNECTED',
  ]);
});

it('counts two lines for one disconnect once, with the first cause', async () => {
  expect(
    await storyOf(
      [0, 'Client a has exceeded timeout, disconnecting.'],
      [1, 'Socket error on client a, disconnecting.'],
    ),
  ).toEqual(['a 05:06:07 CONNECTING exceeded timeout']);
});

it('drops only the clients of the broker that stops', async () => {
  const lines = [
    `one | ${T}: ${connect('a')}`,
    `two | ${T}: ${connect('b')}`,
    `one | ${T + 1}: mosquitto version 2.0.11 terminating`,
  ];
  const { events } = await read(lines);
  expect(['a', 'b'].map((id) => twinOf(events, id).network.status)).toEqual(['CONNECTING', 'CONNECTED']);
});

it('skips other lines, and rejects a damaged one about a connection', async () => {
  const { json, reading, rejections } = await read([
    ...log(
      [0, 'New connection from 192.0.2.1:5000 on port 1883.'],
      [0, "New client connected from ::1:5000 as a (p5, c1, k60, u'meters')."],
      [0, 'Client <unknown> disconnected due to protocol error.'],
      [0, "Received PUBLISH from a (d0, q0, r0, m0, 'Client b disconnected.', ... (1 bytes))"],
      [1, 'New client connected from 192.0'],
    ),
    'Mar  4 05:06:07 host openvpn[3]: Client c disconnected.',
    'Client a disconnected.',
  ]);
  expect(json).toMatchObject([{ device: 'a', labels: { protocol: 'MQTT 5', user: 'meters' } }]);
  expect([reading.skipped, rejections.map(({ line }) => line)]).toEqual([4, [5, 7]]);
});

it('merges logs that overlap or follow one another, wherever they are cut', async () => {
  const lines = log(
    [0, connect('a')],
    [0, 'Client a disconnected.'],
    [1, connect('a')],
    [2, 'Client a has exceeded timeout, disconnecting.'],
    [2, 'Socket error on client a, disconnecting.'],
    [2, connect('a')],
    [3, 'Client a already connected, closing old connection.'],
    [3, connect('a')],
  );
  const whole = stored((await read(lines)).events);
  for (let cut = 1; cut < lines.length; cut++) {
    const [head, tail] = [await read(lines.slice(0, cut)), await read(lines.slice(cut))];
    expect(stored(head.events, tail.events)).toEqual(whole);
  }
  expect(stored((await read([...lines, ...lines.slice(2)])).events)).toEqual(whole);
});

it.each([
  '[pod/mosquitto-7d9/mosquitto] ',
  'mosquitto-7d9 broker ',
  `${ISO}.000000+00:00 ecs/broker/0a1b `,
  `${ISO}.000Z\t`,
  '/var/log/mosquitto/mosquitto.log.1:',
  'mosquitto.log:12:',
  '12:',
])('reads lines that kubectl, CloudWatch or grep begin with %j', async (prefix) => {
  const lines = log([0, connect('a')], [9, 'mosquitto version 2.0.11 terminating']);
  expect(story((await read(lines.map((line) => prefix + line))).events)).toEqual([
    'a 05:06:07 CONNECTED',
    'a 05:06:16 CONNECTING broker terminated',
  ]);
});

describe('a broker that stops in a later log', () => {
  const [STOP, START] = ['terminating', 'starting'].map((word) => `mosquitto version 2.0.11 ${word}`);
  const lines = log(
    [0, connect('a')],
    [1, connect('b')],
    [2, connect('c')],
    [3, 'Client c disconnected.'],
    [5, STOP],
    [6, START],
    [6, connect('a')],
    [9, START],
  );
  const expected = [
    'a 05:06:07 CONNECTED',
    'a 05:06:12 CONNECTING broker terminated',
    'a 05:06:13 CONNECTED',
    'a 05:06:16 CONNECTING broker restarted',
    'b 05:06:08 CONNECTED',
    'b 05:06:12 CONNECTING broker terminated',
    'c 05:06:09 CONNECTED',
    'c 05:06:10 DELIBERATELYOFFLINE disconnected',
  ];

  it('drops the clients of the earlier, however the two are cut, overlap or are named', async () => {
    for (let start = 1; start < lines.length; start++)
      for (let end = start; end <= lines.length; end++)
        expect(story(await readTogether([lines.slice(start), lines.slice(0, end)]))).toEqual(expected);
  });

  it('finds the earlier of two that start in one second', async () => {
    const whole = log([0, connect('a')], [0, connect('b')], [1, connect('c')], [5, STOP]);
    const events = await readTogether([whole.slice(1), whole.slice(0, 3)]);
    expect(story(events)).toContain('a 05:06:12 CONNECTING broker terminated');
  });

  it('follows them through many logs', async () => {
    const logs = [7, 5, 3, 1, 0].map((start, at, starts) => lines.slice(start, starts[at - 1]));
    expect(story(await readTogether(logs))).toEqual(expected);
  });

  it("leaves alone the clients of another broker's log", async () => {
    const events = await readTogether([
      log([0, connect('a')], [2, connect('b')]),
      log([1, connect('c')], [5, STOP]),
    ]);
    expect(story(events).filter((line) => line.includes('broker'))).toEqual([
      'c 05:06:12 CONNECTING broker terminated',
    ]);
  });

  it('warns if the log does not go back to its start', async () => {
    expect((await read(lines)).warnings).toEqual([expect.stringMatching(/stopped at line 5.*same command/)]);
    expect((await read([...log([0, START]), ...lines])).warnings).toEqual([]);
  });
});

it('does not take a prefix that changes with the time for another broker', async () => {
  const lines = log([0, connect('a')], [1, 'Client a closed its connection.']);
  const { events } = await read(lines.map((line, at) => `Mar 4 05:06:0${at} ${line}`));
  expect(twinOf(events).network.status).toBe('CONNECTING');
});

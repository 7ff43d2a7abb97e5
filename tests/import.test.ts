import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { freePort } from '../tools/cluster/local-server';
import { until, Workspace } from './support/product';

const here = new Workspace();
let server;
beforeAll(async () => {
  server = await here.serve();
});

const CSV =
  'Night report\nSerial No;Time;State;Reason;Site\na;14.03.2031 06:00;up;;n\na;14.03.2031 06:10;NOK;power;n\n';
const OPTIONS = ['--map', 'lost=NOK', '--timezone', 'Europe/Berlin'];
const statusesOf = async (fleet) =>
  Object.fromEntries(
    (await server.get(`fleets/${fleet}/devices`)).devices.map(({ device, status }) => [device, status]),
  );

it('imports a directory of several formats, and merges the same log from a pipe and over HTTP', async () => {
  here.write('logs/night.csv.gz', gzipSync(CSV));
  here.write(
    'logs/old/broker',
    '1931230800: Opening ipv4 listen socket on port 1883.\n1931230801: Client b disconnected.\n',
  );
  here.write('logs/serial', '2031-03-14 05:00:00.000 [DEBUG] HTTP channel handle: 1\r\n');
  const { code, stdout, stderr } = await here.run(
    'import',
    'logs',
    '--fleet',
    'f',
    '--device',
    'c',
    '--json',
    ...OPTIONS,
  );
  expect([code, JSON.parse(stdout)]).toMatchObject([
    0,
    { accepted: 5, duplicates: 0, rejected: 0, skipped: 1, devices: 3 },
  ]);
  expect(stderr).toContain('Read logs/old/broker as a Mosquitto log (epoch seconds).');
  expect(await statusesOf('f')).toEqual({ a: 'CONNECTING', b: 'DELIBERATELYOFFLINE', c: 'CONNECTED' });
  expect((await server.get('fleets/f/trends', { by: 'cause', every: '1h' })).buckets).toMatchObject([
    { start: '2031-03-14T05:00:00Z', values: { power: 1, disconnected: 1 } },
  ]);

  const pipe = here.start(['import', '-', '--fleet', 'f', '--json', ...OPTIONS]);
  pipe.child.stdin.end(gzipSync(CSV));
  expect(JSON.parse((await pipe.ended).stdout)).toMatchObject({ accepted: 0, duplicates: 2 });
  expect((await pipe.ended).stderr).toContain('Read standard input as device statuses');
  expect(await server.post('fleets/f/events?map=lost=NOK&timezone=+01:00', gzipSync(CSV))).toMatchObject({
    accepted: 0,
    duplicates: 2,
  });
});

it('writes nothing in a dry run, or when one of the files cannot be read', async () => {
  const empty = new Workspace();
  const [good, ambiguous] = [
    empty.write('a.csv', CSV),
    empty.write('b.csv', 'device,time,status\na,03/04/2031 10:00,up\n'),
  ];
  const [dry, stopped] = await Promise.all([
    empty.run('import', good, '--dry-run'),
    empty.run('import', good, ambiguous, '--fleet', 'f'),
  ]);
  expect(dry).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(
      /semicolons, header on line 2\n +Device +from "Serial No"[^]*"up" is CONNECTED \(1\)/,
    ),
    stderr: expect.stringMatching(/^a.csv:4: State: "NOK" is not a known status[^]*--timezone/),
  });
  expect(stopped).toMatchObject({ code: 2, stderr: expect.stringMatching(/^b.csv:2: .*--date-order/) });
  expect(existsSync(empty.dataDir)).toBe(false);

  expect(await server.post('fleets/dry/events?dryRun', CSV)).toMatchObject({
    accepted: 0,
    reading: { events: 1, rejected: 1, columns: { device: 'Serial No', labels: ['site'] } },
  });
  expect((await server.send('GET', '/api/fleets/dry')).status).toBe(404);
});

it('stops at once for a pipe that cannot be read, though it stays open', async () => {
  const pipe = here.start(['import', '-', '--fleet', 'open']);
  pipe.child.stdin.write('device,time,status\na,13/04/2031,up\na,04/13/2031,up\n');
  expect(await pipe.ended).toMatchObject({ code: 2, stderr: expect.stringContaining('--date-order') });
});

it('keeps what it can of gzip that is cut short, and refuses a body that unpacks past the limit', async () => {
  const cut = here.write('cut.gz', gzipSync(CSV).subarray(0, -8));
  const { code, stdout } = await here.run('import', cut, '--fleet', 'cut', '--json', ...OPTIONS);
  expect([code, JSON.parse(stdout)]).toMatchObject([
    2,
    {
      accepted: 2,
      complete: false,
      error: { message: expect.stringContaining('cut.gz: the gzip data is cut short') },
    },
  ]);
  const bomb = Buffer.concat([gzipSync(CSV), ...Array(65).fill(gzipSync('x'.repeat(2 ** 20)))]);
  expect((await server.send('POST', '/api/fleets/bomb/events', bomb)).status).toBe(413);
});

const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
const hasMosquitto = ['mosquitto', 'mosquitto_pub', 'mosquitto_sub'].every(
  (name) => !spawnSync(name, ['--help'], { env }).error,
);

(hasMosquitto ? it : it.skip)('reads the log of a real Mosquitto', async () => {
  const port = await freePort();
  const children = [];
  const start = (command, ...args) =>
    children[children.push(spawn(command, args, { env, cwd: here.directory })) - 1];
  const client = (command, id, ...args) =>
    start(command, '-h', '127.0.0.1', '-p', `${port}`, '-t', 't', '-i', id, ...args);
  let log = '';
  const logged = (text, times = 1) => until(() => log.split(text).length > times);
  try {
    const settings = here.write(
      'mosquitto.conf',
      `listener ${port} 127.0.0.1\nallow_anonymous true\nlog_type all\n`,
    );
    const broker = start('mosquitto', '-c', settings);
    broker.stderr.on('data', (chunk) => (log += chunk));
    await logged(' running');
    const [killed, replaced] = ['killed', 'taken over', 'stays'].map((id) => client('mosquitto_sub', id));
    await logged('Sending SUBACK', 3);
    // Stopped, it cannot take its id back.
    replaced.kill('SIGSTOP');
    client('mosquitto_sub', 'taken over');
    killed.kill('SIGKILL');
    await logged('Sending SUBACK', 4);
    await until(() => /(?:client|Client) killed/.test(log));
    client('mosquitto_pub', 'visitor', '-m', 'Client stays disconnected.');
    await until(() => /Client visitor (?:\S+ )?disconnected/.test(log));

    expect(await server.post('fleets/broker/events', log)).toMatchObject({
      accepted: 8,
      rejected: 0,
      devices: 4,
    });
    const before = { killed: 'CONNECTING', visitor: 'DELIBERATELYOFFLINE' };
    expect(await statusesOf('broker')).toEqual({ ...before, stays: 'CONNECTED', 'taken over': 'CONNECTED' });

    broker.kill();
    await once(broker, 'close');
    expect(await server.post('fleets/broker/events', log)).toMatchObject({ accepted: 2, duplicates: 8 });
    expect(await statusesOf('broker')).toEqual({
      ...before,
      stays: 'CONNECTING',
      'taken over': 'CONNECTING',
    });
  } finally {
    for (const child of children) child.kill('SIGKILL');
  }
});

it('compares AWS sessions with those that an earlier import or request has stored', async () => {
  const event = (clientId, seconds, eventType, versionNumber) =>
    JSON.stringify({ clientId, timestamp: 1931230800500 + seconds * 1000, eventType, versionNumber });
  await server.post(
    'fleets/aws/events',
    `${event('a', 0, 'connected', 4)}\n${event('b', 9, 'disconnected', 3)}`,
  );
  await server.post('fleets/aws/events', event('b', 0, 'connected', 4));
  const late = here.write('late.json', event('a', 9, 'disconnected', 3));
  expect(await here.json('import', late, '--fleet', 'aws')).toMatchObject({ accepted: 1, duplicates: 0 });
  expect(await statusesOf('aws')).toEqual({ a: 'CONNECTED', b: 'CONNECTED' });
});

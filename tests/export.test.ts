import { Session } from 'chdb';
import { parse } from 'csv-parse/sync';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { jsonLines, PUMP_EVENTS, until, Workspace } from './support/product';

const here = new Workspace();
let server;
let clickhouse;

const FORMATS = ['jsonl.gz', 'csv', 'parquet'];
const IDS = [
  '=1+1',
  "'=1",
  '-7',
  ' @x ',
  'a,"b"',
  'a\r\nb\rc\n',
  '\ufeffbom',
  'n\0l',
  '🛰️',
  '007',
  'null',
  ' ',
  'a;b',
];
const AWKWARD = [
  ...IDS.map((text) => ({
    device: text,
    boot: 0xffff_ffff,
    seq: Number.MAX_SAFE_INTEGER,
    at: '2199-12-31T23:59:59.999999Z',
    type: 'network.status-changed',
    status: 'CONNECTING',
    reasons: ['USINGNETWORK', 'ENHANCECALM'],
    cause: text,
    labels: Object.fromEntries([
      [text.replace('=', ''), text],
      ['__proto__', 'x'],
    ]),
  })),
  ...[
    { type: 'clock.synced', offsetUs: -12, labels: { site: 'a' } },
    { type: 'config.read', scope: 'DEVICE', store: 'CONFIG', key: '+key ', version: 0 },
    { type: 'network.reasons-changed', reasons: [], labels: {} },
  ].map((event, seq) => ({ device: 'plain', boot: 0, seq, at: '1970-01-01T00:00:00.000001Z', ...event })),
].sort((a, b) => Buffer.compare(Buffer.from(a.device), Buffer.from(b.device)));

/** More than a page, and more than a row group. */
const MANY = Array.from({ length: 51_000 }, (_, seq) => ({ ...PUMP_EVENTS[0], seq }));

const read = (name) => readFileSync(join(here.directory, name));
const linesOf = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
const fileOf = (name, format = 'Parquet') => `file('${join(here.directory, name)}', ${format})`;
const select = (query) => linesOf(clickhouse.query(query, 'JSONCompactEachRow'));

beforeAll(async () => {
  clickhouse = new Session(join(here.directory, 'reader'));
  server = await here.serve();
  const labelled = PUMP_EVENTS.map((event) => ({
    ...event,
    ...(event.seq === 0 && { labels: { site: '=a' } }),
  }));
  for (const [fleet, events] of Object.entries({ awkward: AWKWARD, many: MANY, pump: labelled }))
    await server.post(`fleets/${fleet}/events`, jsonLines(events));
  await Promise.all(FORMATS.map((format) => here.json('export', 'awkward', '-o', `awkward.${format}`)));
});
afterAll(() => clickhouse.close());

it.concurrent.each(FORMATS)('gives the same events back from %s', async (format) => {
  const importing = here.start(['import', '-', '--fleet', format, '--strict']);
  importing.child.stdin.end(read(`awkward.${format}`));
  expect(await importing.ended).toMatchObject({ code: 0 });
  expect((await server.get(`fleets/${format}/events`)).events).toEqual(AWKWARD);
  expect(await server.post(`fleets/${format}/verify`)).toEqual(await server.post('fleets/awkward/verify'));
});

describe('other programs', () => {
  it('read the JSON Lines', () => {
    expect(linesOf(gunzipSync(read('awkward.jsonl.gz')).toString())).toEqual(AWKWARD);
  });

  it('find no formula in the CSV, and numbers as numbers', () => {
    const rows = parse(read('awkward.csv'), { columns: true });
    expect(Object.keys(rows[0]).join()).toMatch(/^device,boot,seq,at,type,status,reasons,.*,cause,labels$/);
    expect(rows.flatMap(Object.values).filter((cell) => /^\s*[=+\-@]/.test(cell))).toEqual(['-12']);
    expect(rows).toContainEqual(
      expect.objectContaining({
        device: "'=1+1",
        cause: "'=1+1",
        reasons: 'USINGNETWORK ENHANCECALM',
        irq: '',
      }),
    );
  });

  it('read the Parquet with its types', () => {
    const file = fileOf('awkward.parquet');
    expect(select(`SELECT toTypeName(at), toTypeName(seq) FROM ${file} LIMIT 1`)).toEqual([
      ["Nullable(DateTime64(6, 'UTC'))", 'Nullable(Int64)'],
    ]);
    expect(
      select(`SELECT device, toString(seq), toString(at), reasons, offsetUs, labels FROM ${file}`),
    ).toEqual(
      AWKWARD.map(({ device, seq, at, reasons = [], offsetUs = null, labels }) => [
        ...[device, String(seq), at.replace('T', ' ').slice(0, -1), reasons, offsetUs],
        labels ? JSON.stringify(labels, Object.keys(labels).sort()) : null,
      ]),
    );
  });

  it('write Parquet that can be imported', async () => {
    const codecs = ['zstd', 'lz4', 'gzip', 'brotli', 'snappy'];
    for (const codec of codecs) {
      clickhouse.query(`
        INSERT INTO FUNCTION ${fileOf(`theirs-${codec}`)}
        SELECT '${codec}' AS device_id, toDateTime64('2031-03-04 05:06:07.089123', 6, 'UTC') + number AS timestamp,
          ['online', 'offline'][number % 2 + 1] AS status, toUInt64(3320) AS asn FROM numbers(40)
        SETTINGS output_format_parquet_compression_method = '${codec}', output_format_parquet_row_group_size = 25`);
    }
    const report = await here.json(
      'import',
      ...codecs.map((codec) => `theirs-${codec}`),
      '--fleet',
      'theirs',
    );
    expect(report).toMatchObject({ accepted: 200, rejected: 0, devices: 5 });
    expect(await server.get('fleets/theirs/devices/lz4')).toMatchObject({
      network: { status: 'CONNECTING' },
      lastSeen: '2031-03-04T05:06:46.089123Z',
      labels: { asn: '3320' },
    });
  });
});

it('writes a large export in row groups, with each event once', async () => {
  expect(await here.json('export', 'many', '-o', 'many.parquet')).toMatchObject({ count: 51_000 });
  expect(select(`SELECT num_row_groups FROM ${fileOf('many.parquet', 'ParquetMetadata')}`)).toEqual([[2]]);
  expect(select(`SELECT count(), uniqExact(seq) FROM ${fileOf('many.parquet')}`)).toEqual([[51_000, 51_000]]);
});

it('adds the events that set the state before --from, if asked', async () => {
  const from = PUMP_EVENTS[3].at;
  expect((await server.get('fleets/pump/events', { from })).events).toEqual([PUMP_EVENTS[3]]);
  const { events, complete } = await here.json('export', 'pump', '--from', from, '--with-state');
  expect([events.map(({ seq }) => seq), complete]).toEqual([[0, 1, 3], true]);
});

it('writes a query as tidy rows', async () => {
  const query = ['trends', '--by', 'status', '--every', '10s', '--group-by', 'site', '--format', 'csv'];
  const lines = (await here.run('export', 'pump', ...query)).stdout.split('\n');
  expect(lines[0]).toBe('start,group,by,name,value');
  const connected = lines.find((line) => line.startsWith("2031-03-04T05:06:00Z,'=a,status,CONNECTED,"));
  expect(Number(connected.split(',').at(-1))).toBeCloseTo((10 - 7.089123) / 10, 3);
});

it('ends quietly when its reader has seen enough', async () => {
  const exporting = here.start(['export', 'many']);
  await until(() => exporting.output.stdout);
  exporting.child.stdout.destroy();
  expect(await exporting.ended).toMatchObject({ code: 0, stderr: '' });
});

it('leaves an existing file as it was if it fails', async () => {
  here.write('kept/events.csv', 'precious');
  expect(await here.run('export', 'pump', '--device', 'nobody', '-o', 'kept/events.csv')).toMatchObject({
    code: 2,
  });
  expect([readdirSync(join(here.directory, 'kept')), String(read('kept/events.csv'))]).toEqual([
    ['events.csv'],
    'precious',
  ]);
});

it('lets the data directory go while its reader is stalled, as an import at the end of a pipe would be', async () => {
  const [alone, events] = [new Workspace(), MANY.slice(0, 8000)];
  await alone.json('import', alone.write('many.jsonl', jsonLines(events)), '--fleet', 'a');
  const exporting = alone.start(['export', 'a']);
  const { stdout } = exporting.child;
  await once(stdout, 'data');
  stdout.pause();
  expect(
    await alone.json('import', alone.write('pump.jsonl', jsonLines(PUMP_EVENTS)), '--fleet', 'b'),
  ).toMatchObject({ accepted: 4 });
  stdout.resume();
  expect(linesOf((await exporting.ended).stdout)).toEqual(events);
});

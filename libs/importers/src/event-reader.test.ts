import { compareEvents, eventToJson } from '@fleet-twin/events';
import iconv from 'iconv-lite';
import { EventReader } from './event-reader';

const EVENTS = [0, 1, 2].map((seq) => ({
  device: 'Zähler €"{[\\',
  boot: 1,
  seq,
  at: '2031-03-04T05:06:07Z',
  type: 'network.reasons-changed',
  reasons: ['USINGNETWORK'],
  labels: { site: 'a,b}' },
}));
const [A, B, C] = EVENTS.map((event) => JSON.stringify(event));
const LINES = `${A}\n${B}\n${C}\n`;

function read(content, chunkBytes = Infinity) {
  const bytes = Buffer.from(content);
  const reader = new EventReader('log');
  const events = [];
  for (let at = 0; at < bytes.length; at += chunkBytes)
    events.push(...reader.read(bytes.subarray(at, at + chunkBytes), false));
  events.push(...reader.read(Buffer.of(), true));
  return { reader, events, json: events.map(eventToJson) };
}

describe.each([Infinity, 1, 7])('in chunks of %d bytes', (chunkBytes) => {
  it.each([
    ['JSON Lines', LINES],
    ['no final newline', LINES.trimEnd()],
    ['CRLF and blank lines', `\r\n${LINES.replaceAll('\n', '\r\n  \r\n')}`],
    ['CR', LINES.replaceAll('\n', '\r')],
    ['an array on one line', JSON.stringify(EVENTS)],
    ['an indented array', JSON.stringify(EVENTS, null, 2)],
    ['indented objects', EVENTS.map((event) => JSON.stringify(event, null, 2)).join('\n')],
    ['an array on each line', `[${A},${B}]\n[${C}]\n`],
    ['files with byte-order marks joined together', `\uFEFF${A}\n\uFEFF${B}\n${C}`],
    ...['utf-16le', 'utf-16be', 'utf-32le'].flatMap((encoding) =>
      [true, false].map((addBOM) => [
        `${encoding}, mark ${addBOM}`,
        iconv.encode(LINES, encoding, { addBOM }),
      ]),
    ),
    ['Windows-1252', iconv.encode(LINES, 'windows-1252')],
  ])('reads %s', (name, content) => {
    const { json, reader } = read(content, chunkBytes);
    expect(json).toEqual(EVENTS);
    expect(reader.tally.rejections).toEqual([]);
    expect(reader.warnings).toHaveLength(name === 'Windows-1252' ? 1 : 0);
  });

  it.each([
    ['a line that is not JSON', `${A}\r\noops\r\n${C}`, /not valid JSON/],
    ['a line cut short', `${A}\n${B.slice(0, 70)}\n${C}`, /not valid JSON/],
    ['a wrong field', `${A}\n${B.replace('"seq":1', '"seq":-1')}\n${C}`, /^seq: /],
    ['a number', `${A}\n42\n${C}`, /an event is a JSON object/],
    ['a deep line', `${A}\n${'['.repeat(20_000)}${']'.repeat(20_000)}\n${C}`, /nested deeper/],
    ['a long line', `${A}\n"${'x'.repeat(70_000)}"\n${C}`, /longer than the limit/],
    ['an item cut short in a string', `[${A},\n${B.slice(0, 14)}\n${C}]`, /not valid JSON/],
    ['an item without its brace', `[${A},\n${B.slice(0, -1)},\n${C}]`, /not valid JSON/],
    ['an item cut short after a colon', `[${A},\n{"device":\n${C}]`, /not valid JSON/],
    ['an item cut short in a list', `[${A},\n${B.slice(0, B.indexOf('"USING'))}\n${C}]`, /not valid JSON/],
    ['an item that is null', `[${A},\nnull,\n${C}]`, /an event is a JSON object/],
    ['a deep item', `[${A},\n${'['.repeat(50)}${']'.repeat(50)},\n${C}]`, /nested deeper/],
  ])('rejects %s by its line, and keeps its neighbours', (_, content, reason) => {
    const { json, reader } = read(content, chunkBytes);
    expect(json).toEqual([EVENTS[0], EVENTS[2]]);
    expect(reader.tally.rejections).toEqual([{ line: 2, record: 2, reason: expect.stringMatching(reason) }]);
  });
});

it.each(['{', '[', '[1,2', '[export of last night]', '{"device":'])(
  'keeps the lines after a first line of %s',
  (first) => {
    const { json, reader } = read(`${first}\n${LINES}`);
    expect(json).toEqual(EVENTS);
    expect(reader.tally.rejected).toBeGreaterThan(0);
  },
);

it('reads an indented array between the lines of a code fence', () => {
  const { json, reader } = read(`\`\`\`json\n${JSON.stringify(EVENTS, null, 2)}\n\`\`\`\n`);
  expect([json, reader.tally.rejected]).toEqual([EVENTS, 2]);
});

it('says when an array was cut short between two items', () => {
  expect(read(`[${A},${B},`).reader.tally.rejections).toMatchObject([
    { reason: expect.stringMatching(/cut short/) },
  ]);
});

it('counts every rejection, and keeps the first hundred', () => {
  const { reader } = read('oops\n'.repeat(250));
  expect([reader.tally.rejected, reader.tally.rejections.length]).toEqual([250, 100]);
});

describe('RIPE Atlas connection events', () => {
  const record = {
    type: 'connection',
    msm_id: 7000,
    prb_id: 17,
    timestamp: 1930367167,
    event: 'connect',
    controller: 'c1',
    asn: 64500,
  };
  const eventsOf = (...changes) =>
    read(JSON.stringify(changes.map((change) => ({ ...record, ...change })))).events;

  it('become status changes with labels', () => {
    expect(eventsOf({}, { event: 'disconnect', asn: null }).map(eventToJson)).toEqual([
      expect.objectContaining({
        device: '17',
        at: '2031-03-04T05:06:07Z',
        status: 'CONNECTED',
        labels: { controller: 'c1', asn: '64500' },
      }),
      expect.objectContaining({ status: 'CONNECTING', labels: { controller: 'c1' } }),
    ]);
  });

  it('have the same identity however a file spells them', () => {
    expect(eventsOf({ asn: '64500', prb_id: '17', timestamp: '1930367167' })).toEqual(eventsOf({}));
  });

  it('are ordered by time, and within a second a connect comes last', () => {
    const events = eventsOf({ timestamp: 1930367168, event: 'disconnect' }, {}, { event: 'disconnect' });
    expect(events.toSorted(compareEvents)).toEqual([events[2], events[1], events[0]]);
  });

  it('are different events when only the controller differs', () => {
    const events = eventsOf(...Array.from({ length: 30 }, (_, index) => ({ controller: `ctr-${index}` })));
    expect(new Set(events.map(({ seq }) => seq)).size).toBe(30);
  });
});

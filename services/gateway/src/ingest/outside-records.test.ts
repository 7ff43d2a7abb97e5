import { BatchWriter, eventFromJson } from '@fleet-twin/events';
import fc from 'fast-check';
import { readOutsideRecord } from './outside-records';

const event = (seq) => ({
  device: 'pump-7',
  boot: 3,
  seq,
  at: '2031-03-04T05:06:00Z',
  type: 'device.booted',
});
const json = (seq, more) => JSON.stringify({ ...event(seq), ...more });

function read(value, fleet) {
  const { events, problem } = readOutsideRecord({
    value: Buffer.from(value),
    fleet: fleet && Buffer.from(fleet),
  });
  return [events.map(([name, { seq }]) => `${name} ${seq}`), problem];
}

function packed(...events) {
  const writer = new BatchWriter();
  for (const each of events) writer.add(each);
  return writer.finish({ fleetId: 5, sentAtUs: 0 });
}

it.each([
  ['an event', json(0), undefined, ['default 0']],
  [
    'an event with a byte order mark, over several lines',
    `\uFEFF${JSON.stringify(event(0), null, 2)}`,
    'f',
    ['f 0'],
  ],
  [
    'an array, whose events may name their own fleet',
    `[${json(0)},${json(1, { fleet: 'g' })}]`,
    'f',
    ['f 0', 'g 1'],
  ],
  ['JSON Lines', `${json(0)}\r\n\r\n${json(1)}\r\n`, 'é', ['é 0', 'é 1']],
  ['a packed batch', packed(eventFromJson(event(4))), 'f', ['f 4']],
])('reads %s', (_, value, fleet, events) => expect(read(value, fleet)).toEqual([events, undefined]));

it.each([
  ['', [], 'the value is empty.'],
  ['{"device":', [], 'it is not JSON.'],
  [[0xff], [], 'the value: is not UTF-8.'],
  [`${json(0)}\nnonsense\n${json(2)}`, ['default 0', 'default 2'], 'event 2: it is not JSON.'],
  [json(0, { boot: -1 }), [], 'boot: -1 is not a whole number from 0 to 4294967295.'],
  [json(0, { fleet: '..' }), [], expect.stringContaining('fleet: ".." cannot name a fleet')],
  [packed({ ...eventFromJson(event(0)), device: '' }), [], 'event 1: device: must not be empty.'],
  [[0, 0x46, 0x54, 9], [], expect.stringContaining('format version 9')],
  ['['.repeat(100_000) + ']'.repeat(100_000), [], expect.stringContaining('an event is a JSON object')],
])('keeps what is good of bad record %#, and says what is not', (value, events, problem) => {
  expect(read(value)).toEqual([events, problem]);
});

it.each([
  [99, ['default 0']],
  [100, []],
])('after %d bad lines, reads on to find %j', (lines, events) => {
  expect(read('x\n'.repeat(lines) + json(0))).toEqual([events, 'event 1: it is not JSON.']);
});

it('never throws, however a record is damaged', () => {
  const sound = [
    json(0, { labels: { a: 'b' } }),
    packed(eventFromJson({ ...event(0), labels: { a: 'b' } }), eventFromJson(event(1))),
  ];
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(fc.constantFrom(...sound), damage, (value, changes) => {
      const bytes = Buffer.from(value);
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      const [events, problem] = read(bytes);
      expect(events.length > 0 || typeof problem === 'string').toBe(true);
    }),
    { seed: 5, numRuns: 3000 },
  );
});

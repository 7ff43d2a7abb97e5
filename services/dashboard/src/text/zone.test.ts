import { Zone } from './zone';

const us = (time) => 1000 * Date.parse(time);
const berlin = new Zone('Europe/Berlin');

// In 2031, Berlin's clocks go from 02:00 to 03:00 on 30 March, and from 03:00 back to 02:00 on 26 October.
it.each([
  ['2031-03-04 05:06:07', '2031-03-04T04:06:07Z'],
  ['2031-03-04', '2031-03-03T23:00:00Z'],
  ['2031-07-04T05:06:07.25', '2031-07-04T03:06:07.250Z'],
  ['2031-03-30 03:00', '2031-03-30T01:00:00Z'],
  ['2031-10-26 02:30', '2031-10-26T00:30:00Z'],
  ['2031-10-26 03:00', '2031-10-26T02:00:00Z'],
  [' 2031-03-04 05:06:07 UTC ', '2031-03-04T05:06:07Z'],
  ['2031-03-04T05:06-05:00', '2031-03-04T10:06:00Z'],
])('reads %s in Berlin as %s', (text, time) => expect(berlin.read(text)).toBe(us(time)));

it('reads back a time as the page shows it, with the name of its zone', () => {
  for (const name of ['Europe/Berlin', 'America/New_York', 'Asia/Kolkata', 'UTC']) {
    const zone = new Zone(name);
    for (const timeUs of ['2031-10-26T00:30:00Z', '2031-10-26T01:30:00Z'].map(us))
      expect(zone.read(zone.full(timeUs))).toBe(timeUs);
  }
});

it('names both zones of a span across a change of the clocks', () => {
  expect(berlin.span(us('2031-10-26T00:30:00Z'), us('2031-10-26T01:30:00Z'))).toBe(
    '2031-10-26 02:30:00 CEST to 02:30:00 CET',
  );
});

it('says how to write what is not a time or a zone', () => {
  expect(() => berlin.read('noon')).toThrow('"noon" is not a time. Write it like 2031-03-04 05:06:07.');
  expect(() => new Zone('Mars/Olympus')).toThrow('zone: "Mars/Olympus" is not a time zone');
});

it('stays in the second of an hour that comes twice, if the time that is edited was in it', () => {
  expect(berlin.read('2031-10-26 02:30', 'CET')).toBe(us('2031-10-26T01:30:00Z'));
  expect(berlin.read('2031-07-04 02:30', 'CET')).toBe(us('2031-07-04T00:30:00Z'));
});

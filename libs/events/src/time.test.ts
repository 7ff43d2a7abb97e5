import { formatDuration, formatTime, parseDuration, parseTime } from './time';

describe('times', () => {
  // 2031-03-04T05:06:07Z is 1930367167 s after the epoch, by `date -u -d … +%s`.
  it.each([
    ['2031-03-04T05:06:07Z', 1930367167_000000],
    ['2031-03-04T05:06:07.089123Z', 1930367167_089123],
    ['2031-03-04T05:06:07.089123999Z', 1930367167_089123],
    ['2031-03-04t05:06:07.5z', 1930367167_500000],
    ['2031-03-04 07:06:07+02:00', 1930367167_000000],
    ['2031-03-03T23:36:07-0530', 1930367167_000000],
    ['2031-03-04T05:06Z', 1930367160_000000],
    ['1970-01-02', 86400_000000],
  ])('reads %s', (text, timeUs) => expect(parseTime(text)).toBe(timeUs));

  it.each([
    ['2031-03-04T05:06:07', /has no time zone/],
    ['2031-02-29T00:00:00Z', /not a real date/],
    ['2031-03-04T24:00:00Z', /not a real date/],
    ['2031-03-04T05:06:07+25:00', /not a real date/],
    ['1969-12-31T23:59:59Z', /outside the years/],
    ['0099-01-01T00:00:00Z', /outside the years/],
    ['2200-01-01T00:00:00Z', /outside the years/],
    ['04/03/2031', /not an ISO 8601 time/],
  ])('refuses %s', (text, message) => expect(() => parseTime(text)).toThrow(message));

  it.each(['2031-03-04T05:06:07Z', '2031-03-04T05:06:07.000001Z', '2199-12-31T23:59:59.999999Z'])(
    'writes %s as it was read',
    (text) => expect(formatTime(parseTime(text))).toBe(text),
  );
});

describe('durations', () => {
  it.each([
    ['90s', 90e6],
    ['5m', 300e6],
    ['1.5H', 5400e6],
    ['1h 30m', 5400e6],
    ['100ms', 100e3],
    ['20µs', 20],
    ['0', 0],
  ])('reads %s', (text, durationUs) => expect(parseDuration(text)).toBe(durationUs));

  it('says which units a bare number could have', () => {
    expect(() => parseDuration('10')).toThrow('"10" has no unit. Write 10s, 10m or 10h.');
  });

  it.each(['', '-5m', '5 minutes', '5m10', '99999999d'])('refuses "%s"', (text) => {
    expect(() => parseDuration(text)).toThrow(/not a duration|longer than/);
  });

  it('writes the largest units first', () => expect(formatDuration(5402.5e6)).toBe('1h30m2s500ms'));
});

import { read } from '../testing/read';

const table = (times, header = 'time') => [
  `device\t${header}\tstatus`,
  ...times.map((time) => `a\t${time}\tup`),
];
const timesOf = async (times, options) => (await read(table(times), options)).json.map(({ at }) => at);

it.each([
  ...['2031-03-14T15:06:07Z', '2031-03-14 16:06:07+01:00', '2031-03-14 15:06:07+00', '2031-03-14t15:06:07z'],
  ...[
    '2031-03-14 20:36:07 +0530',
    '2031-03-14 15:06:07 +0000 UTC',
    '2031/3/14 15:06:07 UTC',
    '20310314T150607Z',
  ],
  ...[
    '2031-03-14T16:06:07+01:00[Europe/Berlin]',
    '2031-03-14 16:06:07 Europe/Berlin',
    '2031-03-14 16:06:07 CET',
  ],
  ...['Fri, 14 Mar 2031 15:06:07 GMT', 'Fri, 14 Mar 2031 10:06:07 -0500', 'Fri Mar 14 08:06:07 PDT 2031'],
  ...['Fri Mar 14 2031 16:06:07 GMT+0100 (Central European Standard Time)', '14/Mar/2031:15:06:07 +0000'],
  ...['3/14/2031 3:06:07 PM UTC', '14.03.2031 15:06:07Z', 'March 14th, 2031 at 11:06:07 a.m. EDT'],
  ...['1931267167', '1931267167000', '1931267167000000', '1931267167000000000', '1931267167.0'],
  ...['1.931267167E+9', '1,931,267,167'],
])('reads %s, with nothing assumed', async (time) => {
  const { json, warnings } = await read(table([time]));
  expect([json[0].at, warnings]).toEqual(['2031-03-14T15:06:07Z', []]);
});

it.each([
  ...[
    '2031-03-14 15:06:07',
    '20310314150607',
    '20310314_150607',
    '2031-03-14_15-06-07',
    '14.3.2031 15.06.07',
  ],
  ...[
    '14. März 2031 15:06:07 Uhr',
    '14 mars 2031 15:06:07',
    '14-MAR-2031 03:06:07 PM',
    'Mar 14, 2031 @ 15:06:07.000',
  ],
  ...['14/03/31 15:06:07', '3/14/2031, 3:06:07\u202fPM', '47921.6292476852'],
])('reads %s as UTC and says so, or in the zone that is given', async (time) => {
  const { json, warnings } = await read(table([time]));
  expect([json[0].at, warnings.join()]).toEqual([
    '2031-03-14T15:06:07Z',
    expect.stringContaining('--timezone'),
  ]);
  expect(await timesOf([time], { timezone: 'Asia/Kolkata' })).toEqual(['2031-03-14T09:36:07Z']);
});

it.each([
  '1931267167.123456',
  '1931267167,123456',
  '1931267167123.456',
  '1931267167123456999',
  '2031-03-14T15:06:07,1234567Z',
])('keeps the microseconds of %s', async (time) =>
  expect(await timesOf([time])).toEqual(['2031-03-14T15:06:07.123456Z']),
);

it('reads 12 AM as midnight, and 12 PM as noon', async () => {
  expect(await timesOf(['3/14/2031 12:05 AM', '3/14/2031 12:05 PM'])).toEqual([
    '2031-03-14T00:05:00Z',
    '2031-03-14T12:05:00Z',
  ]);
});

it.each([
  ['1.93127E+12', /has lost digits/],
  ['2031-02-30 10:00:00', /not a real date/],
  ['2031-03-14 25:00:00', /not a real date/],
  ['0031-03-14 10:00:00', /outside the years/],
  ['9931267167000', /outside the years/],
  ['2031-03-14 10:00:00 IST', /several meanings. Give --timezone/],
  ['yesterday', /not a date and time/],
  ['1234', /not a date and time/],
])('rejects %s', async (time, reason) => {
  const { rejections } = await read(table(['1931267167', time]));
  expect(rejections).toMatchObject([{ line: 3, reason: expect.stringMatching(reason) }]);
});

it.each(['time_utc', 'Time (UTC)'])('takes the zone from a column named %s', async (header) => {
  const { json, warnings } = await read(table(['2031-03-14 15:06:07'], header), { timezone: 'Asia/Tokyo' });
  expect([json[0].at, warnings]).toEqual(['2031-03-14T15:06:07Z', []]);
});

describe('day and month', () => {
  const AMBIGUOUS = '03/04/2031 10:00Z';

  it('stop the import if nothing tells them apart', async () => {
    await expect(read(table(['04/04/2031 09:00Z', AMBIGUOUS]))).rejects.toThrow(
      /^log:3: day and month are ambiguous in "03\/04\/2031 10:00Z". Give --date-order/,
    );
  });

  it.each([true, false])('are told apart by a date far down the log (a file: %s)', async (rewinds) => {
    const rows = table([...Array(300).fill(AMBIGUOUS), '13/04/2031 10:00Z']).map(
      (row) => `${row}\t${'x'.repeat(500)}`,
    );
    const { json } = await read(rows, { rewinds });
    expect([json.length, json[0].at]).toEqual([301, '2031-04-03T10:00:00Z']);
  });

  it('stop the import also when a long first day reads the same both ways', async () => {
    const rows = table([...Array(300).fill('04/04/2031'), AMBIGUOUS]).map(
      (row) => `${row}\t${'x'.repeat(999)}`,
    );
    await expect(read(rows)).rejects.toThrow(/^log:302: day and month are ambiguous/);
  });

  it('stop the import if its dates disagree', async () => {
    await expect(read(table(['13/04/2031', '04/13/2031']))).rejects.toThrow(
      /log:2: .* on line 3 has the month first/,
    );
  });

  it.each([
    ['dmy', '2005-04-03T00:00:00Z'],
    ['mdy', '2005-03-04T00:00:00Z'],
    ['ymd', '2003-04-05T00:00:00Z'],
  ])('follow --date-order %s', async (dateOrder, at) =>
    expect(await timesOf(['03/04/05'], { dateOrder })).toEqual([at]),
  );

  it('are day first between dots, with a warning', async () => {
    const { json, warnings } = await read(table(['03.04.2031 10:00Z']));
    expect([json[0].at, warnings]).toEqual([
      '2031-04-03T10:00:00Z',
      [expect.stringContaining('--date-order')],
    ]);
  });
});

describe('where the clocks change', () => {
  const timezone = 'Europe/Berlin';
  const NIGHT = ['01:50', '02:10', '02:50', '02:10', '02:50', '03:10'].map((clock) => `2031-10-26 ${clock}`);
  const IN_UTC = ['25T23:50', '26T00:10', '26T00:50', '26T01:10', '26T01:50', '26T02:10'].map(
    (at) => `2031-10-${at}:00Z`,
  );

  it('the order of the lines tells the two passes of an hour apart', async () => {
    expect(await timesOf(NIGHT, { timezone })).toEqual(IN_UTC);
    expect(await timesOf(NIGHT.toReversed(), { timezone })).toEqual(IN_UTC.toReversed());
    expect((await read(table(NIGHT), { timezone })).warnings).toEqual([
      expect.stringContaining('happened twice'),
    ]);
  });

  it('a time that was skipped is kept, with a warning', async () => {
    const { json, warnings } = await read(table(['2031-03-30 02:30']), { timezone });
    expect([json[0].at, warnings]).toEqual([
      '2031-03-30T01:30:00Z',
      [expect.stringContaining('does not exist')],
    ]);
  });
});

describe('times without a year', () => {
  const NEW_YEAR = ['Dec 31 23:59:59', 'Jan  1 00:00:01'];

  it('start in --year, and go on into the next', async () => {
    expect(await timesOf(NEW_YEAR, { year: '2027' })).toEqual([
      '2027-12-31T23:59:59Z',
      '2028-01-01T00:00:01Z',
    ]);
  });

  it('are otherwise the latest before the file was written, with a warning', async () => {
    const { json, warnings } = await read(table(NEW_YEAR), { timezone: 'UTC' });
    expect(json.map(({ at }) => at)).toEqual(['2030-12-31T23:59:59Z', '2031-01-01T00:00:01Z']);
    expect(warnings).toEqual([expect.stringContaining('--year')]);
  });
});

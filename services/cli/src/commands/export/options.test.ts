import { chooseFormat } from './formats';
import { chooseQuery } from './queries';

it.each([
  [undefined, undefined, 'jsonl', false],
  [undefined, 'a.b/Events.CSV.GZ', 'csv', true],
  [undefined, 'events.ndjson', 'jsonl', false],
  ['jsonl', 'events.json', 'jsonl', false],
  ['Parquet', 'events.dat', 'parquet', false],
])('takes --format %s and the file %s for %s', (given, file, format, gzip) => {
  expect(chooseFormat(given, file)).toEqual({ format, gzip });
});

it.each([
  [undefined, 'events.xlsx', /".xlsx" names no format/],
  ['csv', 'events.parquet', /does not match/],
  [undefined, 'events.parquet.gz', /compressed already/],
  ['cvs', undefined, /Did you mean "csv"/],
])('refuses --format %s with the file %s', (given, file, message) => {
  expect(() => chooseFormat(given, file)).toThrow(message);
});

it.each([
  ['events', { groupBy: 'site' }, /--group-by does not apply .* It is for: state, trends, timing/],
  ['timeline', {}, /needs --device/],
  ['events', { withState: true }, /needs --from/],
  ['trend', {}, /Did you mean "trends"/],
])('refuses the query %s with %j', (query, options, message) => {
  expect(() => chooseQuery(query, options)).toThrow(message);
});

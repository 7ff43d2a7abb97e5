import { run, runOne } from '../testing/run';

const sender = (options = {}, group = {}) => ({
  firmware: 'http-telemetry',
  with: { retry: { policy: 'none' }, ...options },
  ...group,
});
const endings = ({ ofType }) =>
  new Set(ofType('http.ended').map((end) => `${end.result} ${end.statusCode} ${end.latencyUs}`));

it('takes a round trip, its latency and a service time', () => {
  const cloud = { http: { service: '40ms', latency: '200ms', status: 204 } };
  expect(endings(runOne({ group: sender(), cloud }))).toEqual(new Set(['OK 204 1240000']));
});

it("gives REQUESTFAILED once the request's own timeout has passed", () => {
  const result = runOne({ group: sender(), cloud: { http: { service: '11s' } } });
  expect(endings(result)).toEqual(new Set(['REQUESTFAILED 0 11000000']));
});

it('refuses a URL that is not https without asking the endpoint', () => {
  const result = runOne({ group: sender({ url: 'http://api.example/' }) });
  expect([endings(result), result.report.cloud.http.requests]).toEqual([
    new Set(['UNSUPPORTEDURISCHEME 0 1000000']),
    0,
  ]);
});

it('gives each error its share', () => {
  const { http } = run({
    group: sender({ every: '20s' }),
    cloud: { http: { errors: { 429: '10%', 503: '20%', REQUESTFAILED: '5%' } } },
  }).report;
  const total = http.results.OK + http.results.REQUESTFAILED;
  const shares = [
    http.statusCodes[200],
    http.statusCodes[429],
    http.statusCodes[503],
    http.results.REQUESTFAILED,
  ];
  expect(shares.map((count) => Math.round((20 * count) / total) * 5)).toEqual([65, 10, 20, 5]);
});

it('answers 503 to what its queue turns away, as often as Erlang B says', () => {
  const { report } = run({
    group: sender({ arrivals: 'poisson', every: '5m' }, { devices: 600, network: 'ideal' }),
    cloud: { http: { workers: 2, service: '1s', queue: 0 } },
  });
  // With 2 erlangs on 2 workers it is (2² / 2) / (1 + 2 + 2² / 2).
  expect(report.http.statusCodes[503] / report.cloud.http.requests).toBeCloseTo(0.4, 1);
  expect(report.http.statusCodes[503]).toBe(report.cloud.http.rejected);
});

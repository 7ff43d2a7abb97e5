import { Workspace } from '../support/product';
import { erlangC, finiteSource, pollers, SERVICE_SECONDS } from '../support/queueing';

// The rows of the validation table in docs/capacity.md. Each test prints its own.

jest.setTimeout(600_000);

const here = new Workspace();
let server;
beforeAll(async () => (server = await here.serve()));

const row = (...cells) => process.stderr.write(`| ${cells.join(' | ')} |\n`);
const plan = (scenario, query) => server.post(`plans?${new URLSearchParams(query)}`, scenario);
const only = async (scenario, workers, query = {}) =>
  (
    await plan(scenario, {
      vary: `cloud.config.workers=${workers}..${workers}`,
      slo: 'config.wait.mean<1h',
      ...query,
    })
  ).points[0].metrics;

const ERLANG_ROWS = [
  [8, 10, 0.4092, 0.2046, 10_000, '40m'],
  [10, 14, 0.1741, 0.0435, 10_000, '40m'],
  [90, 100, 0.2169, 0.0217, 20_000, '25m'],
];

it.each(ERLANG_ROWS)(
  'waits as Erlang C says: %s erlangs on %s workers',
  async (erlangs, workers, share, wait, devices, duration) => {
    // A device asks again a pause after its answer, so the pause is shorter than its period by the time that takes.
    const metrics = await only(pollers(devices, devices / erlangs - 1 - wait, workers, duration), workers, {
      warmUp: '20s',
    });
    const [waited, waits] = [metrics['config.wait.share'], metrics['config.wait.mean']];
    const shown = ({ mean, high }, unit) =>
      `${(mean / unit).toFixed(4)} ± ${((high - mean) / unit).toFixed(4)}`;
    row(
      `${erlangs} erlangs on ${workers} workers`,
      `${share}, ${wait}`,
      `${shown(waited, 1)}, ${shown(waits, SERVICE_SECONDS)}`,
    );
    expect(Math.abs(waited.mean / share - 1)).toBeLessThan(0.05);
    expect(Math.abs(waits.mean / SERVICE_SECONDS / wait - 1)).toBeLessThan(0.05);
    expect(metrics['config.utilisation'].mean).toBeCloseTo(erlangs / workers, 2);
  },
);

it.each([
  [8, 'config.wait.mean<5ms', ({ wait }) => wait * SERVICE_SECONDS < 0.005],
  [10, 'config.wait.share<20%', ({ share }) => share < 0.2],
])('plans the workers that the formula gives for %s erlangs and %s', async (erlangs, slo, isMet) => {
  let workers = 1;
  while (!isMet(erlangC(erlangs, workers))) workers++;
  const { answer } = await plan(pollers(5000, 5000 / erlangs - 1, 1, '5m'), {
    vary: 'cloud.config.workers=1..64',
    slo,
  });
  row(`${erlangs} erlangs, ${slo}`, workers, answer);
  expect(answer).toBe(workers);
});

it('covers the true mean wait with at least 90 of 100 intervals', async () => {
  const truth = finiteSource(100, 100, 2).wait * SERVICE_SECONDS;
  let covered = 0;
  for (let seed = 1; seed <= 100; seed++) {
    const { low, high } = (await only(pollers(100, 100, 2, '3m'), 2, { seed }))['config.wait.mean'];
    if (low <= truth && truth <= high) covered++;
  }
  row('Intervals that cover the mean wait', 95, covered);
  expect(covered).toBeGreaterThanOrEqual(90);
  // So many would mean that the intervals are wider than they claim.
  expect(covered).toBeLessThan(100);
});

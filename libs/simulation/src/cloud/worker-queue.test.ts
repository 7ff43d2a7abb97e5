import { Random } from '../random';
import { WorkerQueue } from './worker-queue';

it('serves in order of arrival, and turns away what a full queue cannot hold', () => {
  const queue = new WorkerQueue({ workers: 2, queue: 1 });
  const arrivals = [
    [0, 10_000],
    [0, 4000],
    [1000, 5000],
    [2000, 1000],
    [4000, 1000],
  ];
  expect(arrivals.map(([atUs, serviceUs]) => queue.admit(atUs, serviceUs))).toEqual([
    10_000,
    4000,
    9000,
    undefined,
    10_000,
  ]);
  expect(queue.report(0, 20_000)).toEqual({
    requests: 5,
    rejected: 1,
    shed: 0,
    waitedShare: 0.5,
    meanWaitMs: 2,
    maxWaitMs: 5,
    utilisation: 0.5,
  });
});

// Far more requests than a fleet could make in the time, for a bound that is tighter than the fleet's.
it.each([
  [8, 10, 0.4092, 0.2046, 4e6],
  [10, 14, 0.1741, 0.0435, 4e6],
  [90, 100, 0.2169, 0.0217, 30e6],
])('waits as Erlang C says, to 3%%: %s erlangs on %s workers', (erlangs, workers, share, wait, requests) => {
  const queue = new WorkerQueue({ workers });
  const random = new Random(1, 'erlang');
  let nowUs = 0;
  for (let left = requests; left > 0; left--)
    queue.admit((nowUs += random.exponential(1e6 / erlangs)), random.exponential(1e6));
  const { waitedShare, meanWaitMs } = queue.report(0, nowUs);
  expect(Math.abs(waitedShare / share - 1)).toBeLessThan(0.03);
  expect(Math.abs(meanWaitMs / 1000 / wait - 1)).toBeLessThan(0.03);
});

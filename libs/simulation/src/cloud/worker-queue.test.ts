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

import { Patience } from '@fleet-twin/service-kit';
import { LocalLeases } from '@fleet-twin/state-store';
import { Gateways } from '../jobs/gateways';
import { Jobs } from '../jobs/jobs';
import { RemoteRuns } from './remote-runs';
import { Runs } from './runs';
import { Turns } from './turns';

afterEach(() => jest.useRealTimers());

it('stops a run after a minute without a request, and not while they keep coming', async () => {
  jest.useFakeTimers();
  const saved = [];
  const catalog = {
    find: async () => undefined,
    create: async () => ({ id: 1, version: 1 }),
    save: async ({ state }) => saved.push(state),
  };
  const log = {
    lag: async () => ({}),
    partitions: 1,
    append: async () => undefined,
    settled: async () => undefined,
  };
  const runs = new RemoteRuns(
    new Runs(catalog, new Turns(new LocalLeases()), new Jobs(), log, new Patience()),
    log,
    new Patience(),
    new Gateways(),
  );
  const run = await runs.start('f', false);
  for (let request = 0; request < 3; request++) {
    await jest.advanceTimersByTimeAsync(59_000);
    await runs.append(run, [], 0);
  }
  expect(saved).toEqual([]);
  await jest.advanceTimersByTimeAsync(60_000);
  expect(saved).toEqual(['stopped']);
  await expect(runs.append(run, [], 0)).rejects.toThrow('is not open');
});

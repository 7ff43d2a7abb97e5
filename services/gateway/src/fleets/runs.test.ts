import { Patience } from '@fleet-twin/service-kit';
import { LocalLeases } from '@fleet-twin/state-store';
import { Jobs } from '../jobs/jobs';
import { Runs } from './runs';
import { Turns } from './turns';

// The moment between a run's last event and the end of storing it is too short for a real Ctrl-C to hit reliably.
it.each([
  [false, 'complete', 'old'],
  [true, 'discarded', 'new'],
])(
  'with a cancel (%s) while the last events are stored, a replacement is %s',
  async (cancels, outcome, loser) => {
    const dropped = [];
    const jobs = new Jobs();
    const catalog = {
      find: async () => ({ id: 'old' }),
      create: async () => ({ id: 'new' }),
      keeps: async () => true,
      drop: async ({ id }) => dropped.push(id),
      discard: async ({ id }) => dropped.push(id),
    };
    const log = { lag: async () => ({}), settled: async () => void (cancels && jobs.stop()) };
    const produce = async () => ({ report: {}, finished: true });
    const job = new Runs(catalog, new Turns(new LocalLeases()), jobs, log, new Patience()).start(
      'f',
      true,
      produce,
    );
    await job.ended;
    expect(job.view.result).toEqual({ fleet: 'f', outcome });
    expect(dropped).toEqual([loser]);
  },
);

it('keeps the old fleet if another gateway has given the replacement up', async () => {
  const catalog = {
    find: async () => ({ id: 1 }),
    create: async () => ({ id: 2 }),
    keeps: async () => false,
    drop: jest.fn(),
  };
  const log = { lag: async () => ({}), settled: async () => undefined };
  const runs = new Runs(catalog, new Turns(new LocalLeases()), new Jobs(), log, new Patience());
  const job = runs.start('f', true, async () => ({ report: {}, finished: true }));
  await job.ended;
  expect([job.view.error.message, catalog.drop.mock.calls]).toEqual([
    expect.stringContaining('The old fleet stays'),
    [],
  ]);
});

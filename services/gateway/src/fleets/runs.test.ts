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

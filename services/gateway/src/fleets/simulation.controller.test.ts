import { Jobs } from '../jobs/jobs';
import { SimulationController } from './simulation.controller';
import { Turns } from './turns';

const SCENARIO = Buffer.from('groups: [{ name: a, devices: 1, firmware: config-poller }]');
const reply = { request: { headers: {} }, raw: { once: () => undefined } };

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
    };
    const log = { settled: async () => void (cancels && jobs.stop()) };
    const simulator = { run: async () => ({ report: {}, finished: true }) };
    const controller = new SimulationController(catalog, new Turns(), jobs, log, simulator);
    expect(await controller.simulate('f', { replace: true, file: 's' }, SCENARIO, reply)).toMatchObject({
      outcome,
    });
    expect(dropped).toEqual([loser]);
  },
);

// Times the real `simulate` command from start to exit, by when every event can be queried and every twin is stored.
import { join } from 'node:path';
import { whole } from '../command';
import { type Benchmark, mustAgree, times } from './comparison';
import { withFleet } from './fleet';
import { insertAsJson } from './json-rows';
import { scaledScenario } from './scaled-scenario';

export const measure: Benchmark = async ({ directory, scale }) => {
  const { devices } = scaledScenario('fleet.yaml', scale);
  return withFleet(directory, ['--devices', devices], async (ours, dataDir) => {
    const baseline = await insertAsJson(scale, join(dataDir, 'history'));
    mustAgree('the rows in the history', baseline.ourContent, baseline.content);
    const rate = ours.events / baseline.seconds;
    return [
      {
        work: `Simulation to queryable: ${whole(Number(devices))} devices, ${whole(ours.events)} events`,
        ours: ours.summary,
        baseline: `${whole(rate)} events/s, as JSONEachRow with no simulation and no twin`,
        targets: [
          { target: '2 times its rate', measured: times(ours.rate / rate), met: ours.rate >= 2 * rate },
        ],
      },
    ];
  });
};

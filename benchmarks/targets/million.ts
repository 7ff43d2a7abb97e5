import { whole } from '../command';
import { type Benchmark, times } from './comparison';
import { withFleet } from './fleet';
import { scaledScenario } from './scaled-scenario';

const BYTES_MAX = 4e9;
const DEVICES_PER_WORKER = 1000;

/** The config service grows with the fleet, so that a device does the same work in both. */
function tenMinutesOf(directory: string, devices: number) {
  const workers = `cloud.config.workers=${Math.ceil(devices / DEVICES_PER_WORKER)}`;
  return withFleet(
    directory,
    ['--devices', String(devices), '--duration', '10m', '--set', workers],
    (run) => run,
  );
}

export const measure: Benchmark = async ({ directory, scale }) => {
  const devices = Number(scaledScenario('fleet.yaml', scale).devices);
  const baseline = await tenMinutesOf(directory, devices);
  const ours = await tenMinutesOf(directory, 10 * devices);
  const ratio = ours.rate / baseline.rate;
  return [
    {
      work: `${whole(10 * devices)} devices for 10 simulated minutes, ${whole(ours.events)} events`,
      ours: ours.summary,
      baseline: `${baseline.summary}, for ${whole(devices)} devices`,
      targets: [
        {
          target: 'under 4 GB',
          measured: `${(ours.peakBytes / 1e9).toFixed(2)} GB`,
          met: ours.peakBytes < BYTES_MAX,
        },
        { target: 'at least half the events/s', measured: times(ratio), met: ratio >= 0.5 },
      ],
    },
  ];
};

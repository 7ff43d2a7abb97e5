import { Fetchers } from './fetchers.ts';
import type { LoadTest, Settings } from './load-test.ts';
import { pace } from './pace.ts';
import { startRemoteFleet } from './remote-fleet.ts';

const waveMs = ({ devices, rate }: Settings) => (1000 * devices) / rate;
const wavesOf = (settings: Settings) => Math.ceil((1000 * settings.seconds) / waveMs(settings));

/** Every device fetches at the same instant, in waves that come to `rate` on average. */
export const fetchStorm: LoadTest = {
  name: 'fetch-storm',
  defaults: { clients: 4, devices: 10_000, seconds: 30, rate: 1000 },
  thresholds: (settings) => ({
    fetches: [`count==${settings.devices * wavesOf(settings)}`],
    // Half the timeout that the built-in firmware has.
    fetch_ms: ['p(99)<5000'],
    skipped: ['count==0'],
    lost: ['count==0'],
  }),
  setUp: startRemoteFleet,
  drive: (run, client) =>
    Fetchers.drive(run, client, (fetchers) =>
      pace(run.runner, wavesOf(run.settings), waveMs(run.settings), (dueMs) => {
        for (let index = 0; index < fetchers.size; index++) fetchers.start(index, dueMs);
      }),
    ),
};

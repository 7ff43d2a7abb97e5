import execution from 'k6/execution';
import type { Options } from 'k6/options';
import type { LoadTest } from '../scenarios/load-test.ts';
import { settingsFor } from '../scenarios/settings.ts';
import { allThresholds, drive, setUp, SPARE_SECONDS, tearDown } from '../scenarios/stages.ts';
import { runner } from './k6-runner.ts';

/** What a k6 script exports. Each client is one iteration of a virtual user, and paces itself. */
export function scriptOf(test: LoadTest) {
  const settings = settingsFor(test, (name) => __ENV[name.toUpperCase()]);
  const options: Options = {
    scenarios: {
      clients: {
        executor: 'per-vu-iterations',
        vus: settings.clients,
        iterations: 1,
        maxDuration: `${settings.seconds + SPARE_SECONDS}s`,
      },
    },
    thresholds: allThresholds(test, settings),
    summaryTrendStats: ['med', 'p(95)', 'p(99)', 'max'],
    setupTimeout: `${SPARE_SECONDS}s`,
    teardownTimeout: `${SPARE_SECONDS}s`,
  };
  return {
    options,
    setup: () => setUp(test, { runner, settings }),
    client: (fleet: string) => drive(test, { runner, settings, fleet }, execution.scenario.iterationInTest),
    teardown: (fleet: string) => tearDown({ runner, settings, fleet }),
  };
}

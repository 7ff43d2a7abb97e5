// Times the real `plan` command from start to exit. Arguments go to the command, as for `npm run bench`.
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MACHINE, run, whole } from './command';

/** A plan stores nothing, so this is never made. */
const DATA_DIR = join(tmpdir(), 'fleet-twin-bench-plan');

const { seconds, answer, usage } = run<{ set: string; trials: number; certain: boolean }>(DATA_DIR, [
  ...['plan', join(__dirname, 'plan.yaml')],
  ...['--vary', 'cloud.config.workers=1..64', '--slo', 'config.wait.mean<5ms'],
  ...process.argv.slice(2),
]);
console.log(`Plan, on ${MACHINE}
  answer       ${answer.set}${answer.certain ? '' : ', not certain'}
  trials       ${answer.trials}
  time         ${seconds.toFixed(1)} s
  peak memory  ${whole(usage.maxRSS / 1024)} MiB`);

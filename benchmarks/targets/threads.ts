// The real `plan` command, from start to exit, on two threads and on one.
import type { Plan } from '@fleet-twin/analysis';
import { run, whole } from '../command';
import { type Benchmark, mustAgree, type Setting, times } from './comparison';
import { scaledScenario } from './scaled-scenario';

const RATIO_MIN = 1.6;

function planOn(threads: number, { directory, scale }: Setting) {
  const { file, devices } = scaledScenario('plan.yaml', scale);
  const { seconds, answer, usage } = run<Plan>(directory, [
    ...['plan', file, '--vary', 'cloud.config.workers=1..64', '--slo', 'config.wait.mean<5ms'],
    ...['--devices', devices, '--threads', String(threads)],
  ]);
  const cpuSeconds = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
  const cost = `${seconds.toFixed(1)} s, with ${cpuSeconds.toFixed(1)} s of CPU and ${whole(usage.maxRSS / 1024)} MiB at most`;
  return { plan: answer, devices, seconds, cost };
}

const digestsIn = ({ points }: Plan) => points.map(({ value, digests }) => ({ value, digests }));

export const measure: Benchmark = (setting) => {
  const [one, two] = [planOn(1, setting), planOn(2, setting)];
  mustAgree("the digests of the trials' events", digestsIn(two.plan), digestsIn(one.plan));
  mustAgree('the plan', two.plan, one.plan);
  const ratio = one.seconds / two.seconds;
  return Promise.resolve([
    {
      work: `Simulation alone: a plan of ${two.plan.trials} trials of ${whole(Number(two.devices))} devices, which finds ${two.plan.set}`,
      ours: `two threads: ${two.cost}`,
      baseline: `one thread: ${one.cost}, and the same digest for every trial`,
      targets: [
        { target: `${RATIO_MIN} times the baseline`, measured: times(ratio), met: ratio >= RATIO_MIN },
      ],
    },
  ]);
};

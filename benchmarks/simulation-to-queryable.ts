// Times the real `simulate` command from start to exit, by when its events can be queried, then checks what
// it stored. Arguments go to the command: `npm run bench -- --devices 10000 --duration 10m`.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';

const CLI = join(__dirname, '..', 'dist', 'fleet-twin.js');
const SCENARIO = join(__dirname, 'fleet.yaml');

/** Makes the command write its own resource use to descriptor 3 as it exits. */
const REPORT_USAGE = `
  import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

interface Counted {
  devices: number;
  events: number;
  digest: string;
}

function run(dataDir: string, args: readonly string[]) {
  const startMs = performance.now();
  const hook = `data:text/javascript,${encodeURIComponent(REPORT_USAGE)}`;
  const { status, output } = spawnSync(
    process.execPath,
    ['--import', hook, CLI, ...args, '--data-dir', dataDir, '--json'],
    {
      stdio: ['ignore', 'pipe', 'inherit', 'pipe'],
      encoding: 'utf8',
    },
  );
  if (status !== 0) throw new Error(`fleet-twin ${args.join(' ')} exited with ${status}: ${output[1]}`);
  return {
    seconds: (performance.now() - startMs) / 1000,
    answer: JSON.parse(output[1]!) as Counted,
    usage: JSON.parse(output[3]!) as NodeJS.ResourceUsage,
  };
}

const dataDir = mkdtempSync(join(tmpdir(), 'fleet-twin-bench-'));
try {
  const { seconds, answer, usage } = run(dataDir, [
    'simulate',
    SCENARIO,
    '--fleet',
    'bench',
    ...process.argv.slice(2),
  ]);
  const stored = run(dataDir, ['verify', 'bench']).answer;
  if (stored.digest !== answer.digest)
    throw new Error(`The run's digest is ${answer.digest}, but ${stored.digest} was stored.`);

  const whole = (value: number) => Math.round(value).toLocaleString('en-US');
  console.log(`Simulation to queryable, on ${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}
  devices      ${whole(answer.devices)}
  events       ${whole(answer.events)}, all stored and verified
  time         ${seconds.toFixed(1)} s (${((usage.userCPUTime + usage.systemCPUTime) / 1e6).toFixed(1)} s of CPU)
  rate         ${whole(answer.events / seconds)} events/s
  peak memory  ${whole(usage.maxRSS / 1024)} MiB`);
} finally {
  rmSync(dataDir, { recursive: true, force: true });
}

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';

export const CLI = join(__dirname, '..', 'dist', 'fleet-twin.js');

export const MACHINE = `${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`;

export const whole = (value: number) => Math.round(value).toLocaleString('en-US');

export const median = (values: readonly number[]) => values.toSorted((a, b) => a - b)[values.length >> 1]!;

/** Makes the command write its own resource use to descriptor 3 as it exits. */
const REPORT_USAGE = `
  import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

export function run<Answer>(dataDir: string, args: readonly string[]) {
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
    answer: JSON.parse(output[1]!) as Answer,
    usage: JSON.parse(output[3]!) as NodeJS.ResourceUsage,
  };
}

export interface Counted {
  devices: number;
  events: number;
  digest: string;
}

/**
 * Simulates a scenario of this directory into the fleet `bench`, and checks the stored twins and digest. `use` can ask
 * more of the data directory, which is made under `parent` and deleted afterwards.
 */
export async function simulated<Report extends Counted, Result>(
  parent: string,
  scenario: string,
  options: readonly string[],
  use: (result: ReturnType<typeof run<Report>>, dataDir: string) => Result | Promise<Result>,
): Promise<Result> {
  const dataDir = mkdtempSync(join(parent, 'fleet-twin-bench-'));
  try {
    const result = run<Report>(dataDir, [
      'simulate',
      join(__dirname, scenario),
      '--fleet',
      'bench',
      ...options,
    ]);
    const { digest } = run<Counted>(dataDir, ['verify', 'bench']).answer;
    if (digest !== result.answer.digest)
      throw new Error(`The run's digest is ${result.answer.digest}, but ${digest} was stored.`);
    return await use(result, dataDir);
  } finally {
    rmSync(dataDir, { recursive: true, force: true });
  }
}

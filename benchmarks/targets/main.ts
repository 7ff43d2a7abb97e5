// Measures each speed target beside its baseline, and checks that the two give the same answer.
import { messageOf } from '@fleet-twin/resilience';
import { Argument, Command, InvalidArgumentError } from 'commander';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { MACHINE } from '../command';
import type { Benchmark, Comparison } from './comparison';

/** Loaded only when asked for, as some need servers or a large library. */
const BENCHMARKS: Record<string, () => Promise<{ measure: Benchmark }>> = {
  queryable: () => import('./queryable'),
  kafka: () => import('./kafka'),
  threads: () => import('./threads'),
  million: () => import('./million'),
  queries: () => import('./queries'),
  live: () => import('./live'),
  storage: () => import('./storage'),
};

function share(text: string): number {
  if (Number(text) > 0 && Number(text) <= 1) return Number(text);
  throw new InvalidArgumentError('Give a number above 0, and at most 1.');
}

function print({ work, ours, baseline, targets }: Comparison, judged: boolean): void {
  console.log(`\n${work}\n  ours      ${ours}\n  baseline  ${baseline}`);
  for (const { target, measured, met } of targets)
    console.log(`  ${(judged ? (met ? 'met' : 'MISSED') : 'target').padEnd(8)}  ${target}: ${measured}`);
}

async function main(names: string[], { scale, keep }: { scale: number; keep?: string }): Promise<void> {
  console.log(`On ${MACHINE}${scale < 1 ? `, at ${scale} of each workload` : ''}`);
  const root = keep ? resolve(keep) : mkdtempSync(join(tmpdir(), 'fleet-twin-bench-'));
  try {
    for (const name of names.length > 0 ? names : Object.keys(BENCHMARKS)) {
      const directory = join(root, `${name}-${scale}`);
      mkdirSync(directory, { recursive: true });
      try {
        const { measure } = await BENCHMARKS[name]!();
        for (const comparison of await measure({ directory, scale })) print(comparison, scale === 1);
      } catch (error) {
        // One that lacks a server, or disagrees with its baseline, must not cost the figures of the others.
        console.log(`\n${name} FAILED: ${messageOf(error)}`);
        process.exitCode = 1;
      }
    }
  } finally {
    if (!keep) rmSync(root, { recursive: true, force: true });
  }
}

void new Command('npm run bench --')
  .addArgument(new Argument('[names...]', 'all, if none is named').choices(Object.keys(BENCHMARKS)))
  .option('--scale <share>', 'try the benchmarks on a share of their workloads', share, 1)
  .option('--keep <directory>', 'keep the large fleets here, and use them again')
  .action(main)
  .parseAsync();

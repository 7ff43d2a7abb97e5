// Imports a log and one ten times as long, and prints the time and the peak memory of each.
import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { MACHINE, run, whole } from './command';
import { type Log, LOGS } from './import-logs';

const CASES: Record<string, { log: Log; shuffled?: boolean; again?: boolean }> = {
  ...Object.fromEntries(Object.entries(LOGS).map(([name, log]) => [name, { log }])),
  'csv-shuffled': { log: LOGS.csv, shuffled: true },
  'csv-again': { log: LOGS.csv, again: true },
};
/** A prime, so that its multiples visit every line once. */
const STRIDE = 15_485_863;
const LINES_AT_ONCE = 10_000;

const { values, positionals } = parseArgs({
  options: { lines: { type: 'string', default: '200000' } },
  allowPositionals: true,
});

function write(path: string, log: Log, lines: number, shuffled = false): void {
  const file = openSync(path, 'w');
  if (log.header) writeSync(file, `${log.header}\n`);
  for (let start = 0; start < lines; start += LINES_AT_ONCE) {
    const indexes = Array.from({ length: Math.min(LINES_AT_ONCE, lines - start) }, (_, at) => start + at);
    writeSync(
      file,
      indexes.map((index) => `${log.line(shuffled ? (index * STRIDE) % lines : index)}\n`).join(''),
    );
  }
  closeSync(file);
}

function measure({ log, shuffled, again }: (typeof CASES)[string], lines: number) {
  const directory = mkdtempSync(join(tmpdir(), 'fleet-twin-bench-'));
  try {
    const path = join(directory, 'log');
    write(path, log, lines, shuffled);
    const args = ['import', path, '--fleet', 'bench', '--strict', ...(log.options ?? [])];
    const importLog = () => run<{ accepted: number; duplicates: number }>(join(directory, 'data'), args);
    if (again) importLog();
    const { seconds, usage, answer } = importLog();
    const events = again ? answer.duplicates : answer.accepted;
    if (events < lines) throw new Error(`${lines} lines gave only ${events} events.`);
    const cpuSeconds = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
    return `${seconds.toFixed(1)} s (${cpuSeconds.toFixed(1)} s of CPU), ${whole(usage.maxRSS / 1024)} MiB`;
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
}

const lines = Number(values.lines);
console.log(`${whole(lines)} and ${whole(10 * lines)} lines, on ${MACHINE}`);
for (const name of positionals.length > 0 ? positionals : Object.keys(CASES)) {
  const wanted = CASES[name];
  if (!wanted) throw new Error(`There is no case ${name}. Use some of: ${Object.keys(CASES).join(', ')}.`);
  console.log(name.padEnd(14), measure(wanted, lines).padEnd(36), measure(wanted, 10 * lines));
}

import { InputError, parseTime } from '@fleet-twin/events';
import type { SimulationReport } from '@fleet-twin/gateway-service';
import { readTextFile } from '@fleet-twin/importers';
import { readScenario, SCENARIO_BYTES_MAX } from '@fleet-twin/simulation';
import { createReadStream, existsSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { type Api, urlOf } from '../connection/api';
import { checkFleetName, type Context } from '../context';
import { Exit, fileError } from '../failure';
import { warn } from '../terminal/output';
import { progressLine } from '../terminal/progress';
import { table } from '../terminal/table';
import { count, counted, listed, milliseconds, percent, tallied } from '../terminal/wording';
import { exampleNames, examplePath } from './examples';

export interface SimulateOptions {
  readonly fleet: string;
  readonly devices?: string;
  readonly duration?: string;
  readonly seed?: string;
  readonly replace?: boolean;
}

export async function simulate(context: Context, file: string, options: SimulateOptions): Promise<void> {
  checkFleetName(options.fleet);
  const bytes = await readScenarioFile(file);
  // A wrong scenario is refused here, before the data directory is so much as made.
  const { text, warnings } = readTextFile(bytes, file);
  warnings.push(...readScenario({ ...options, text, file }).warnings);
  warn(...warnings);

  const report = await runScenario(await context.api(), file, bytes, options, context.signal);
  context.answer(report, describeRun);
  if (report.outcome !== 'complete')
    context.exitCode = context.signal.aborted ? Exit.interrupted : Exit.failure;
}

export function runScenario(
  api: Api,
  file: string,
  bytes: Uint8Array,
  options: SimulateOptions,
  signal: AbortSignal,
) {
  const { fleet, devices, duration, seed, replace } = options;
  const url = urlOf(['fleets', fleet, 'simulation'], { devices, duration, seed, replace, file });
  return api.job<SimulationReport>(url, bytes, signal, progressLine('Simulating'));
}

/** A file or, if there is none by that name, the packaged example: `outage` or `examples/outage.yaml`. */
async function readScenarioFile(file: string): Promise<Uint8Array> {
  const example = exampleNames().find((name) => [name, `examples/${name}.yaml`].includes(file));
  const path = example !== undefined && !existsSync(file) ? examplePath(example) : file;
  const bytes = await buffer(createReadStream(path, { end: SCENARIO_BYTES_MAX })).catch((error: unknown) => {
    const near = exampleNames().find((name) => file === `${name}.yaml`);
    throw near && !existsSync(file)
      ? new InputError(`${file}: there is no such file. For the example, write ${near}.`)
      : fileError(file, error);
  });
  if (bytes.length > SCENARIO_BYTES_MAX) throw new InputError(`${file}: is larger than the limit of 1 MiB.`);
  return bytes;
}

const OUTCOMES = {
  complete: [],
  stopped: ['', 'The run was stopped early. The fleet holds its events up to then.'],
  discarded: [
    '',
    'The run was stopped early and discarded. The fleet that it would have replaced is unchanged.',
  ],
};

export function describeRun(report: SimulationReport): string[] {
  const { requests, rejected, waitedShare, meanWaitMs, maxWaitMs, utilisation } = report.cloud.config;
  const faults = report.faults.filter(({ start }) => parseTime(start) < parseTime(report.end));
  return [
    ...table([
      ['Fleet', report.fleet],
      [
        'Simulated',
        `${counted(report.devices, 'device')} from ${report.start} to ${report.end}, seed ${report.seed}`,
      ],
      ['Events', `${counted(report.events, 'event')}, digest ${report.digest}`],
      ...faults.map(({ kind, devices, start, end }) => [
        'Fault',
        `${kind} hit ${counted(devices, 'device')} from ${start} to ${end}`,
      ]),
      ['Fetches', listed(tallied(report.fetches))],
      [
        'Config load',
        `${counted(requests, 'request')}, ${count(rejected)} rejected, workers ${percent(utilisation)} busy`,
      ],
      [
        'Config waits',
        `${percent(waitedShare)} waited, mean ${milliseconds(meanWaitMs)}, longest ${milliseconds(maxWaitMs)}`,
      ],
    ]),
    ...OUTCOMES[report.outcome],
  ];
}

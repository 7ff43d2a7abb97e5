import { InputError } from '@fleet-twin/events';
import type { SimulationReport } from '@fleet-twin/gateway-service';
import { readTextFile } from '@fleet-twin/importers';
import { checkWithoutModules, SCENARIO_BYTES_MAX } from '@fleet-twin/simulation';
import { createReadStream, existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { type Api, urlOf } from '../connection/api';
import { checkFleetName, type Context } from '../context';
import { Exit, fileError } from '../failure';
import { warn } from '../terminal/output';
import { progressLine } from '../terminal/progress';
import { exampleNames, examplePath } from './examples';
import { simulateHere } from './own-firmware';
import { describeRun } from './run-report';
import { simulateLive } from './simulate-live';

export interface SimulateOptions {
  readonly fleet: string;
  readonly devices?: string;
  readonly duration?: string;
  readonly seed?: string;
  readonly replace?: boolean;
  readonly strict?: boolean;
  readonly live?: boolean;
  readonly detach?: boolean;
  readonly split?: string;
}

export async function simulate(context: Context, file: string, options: SimulateOptions): Promise<void> {
  checkFleetName(options.fleet);
  if (options.detach && !options.live) throw new InputError('--detach needs --live.');
  if (options.split !== undefined && !options.live) throw new InputError('--split needs --live.');
  const path = scenarioPath(file);
  const bytes = await readScenarioFile(file, path);
  // A wrong scenario is refused here, before the data directory is so much as made.
  const { text, warnings } = readTextFile(bytes, file);
  const { devices, duration, seed, live } = options;
  const source = { text, file, devices, duration, seed, live };
  const doubts = checkWithoutModules(source);
  warn(...warnings, ...(doubts ?? []));

  const modules = doubts ? undefined : dirname(resolve(path));
  let report: SimulationReport | undefined;
  if (live) report = await simulateLive(context, source, modules, options);
  else if (modules) report = await simulateHere(context, source, modules, options);
  else report = await runScenario(await context.api(), file, bytes, options, context.signal);
  if (!report) return;
  context.answer(
    live || modules ? { ...report, warnings: [...warnings, ...report.warnings] } : report,
    describeRun,
  );
  if (report.outcome !== 'complete')
    context.exitCode = context.signal.aborted ? Exit.interrupted : Exit.failure;
  else if (options.strict && report.findings.length > 0) context.exitCode = Exit.failure;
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
function scenarioPath(file: string): string {
  const example = exampleNames().find((name) => [name, `examples/${name}.yaml`].includes(file));
  return example !== undefined && !existsSync(file) ? examplePath(example) : file;
}

async function readScenarioFile(file: string, path: string): Promise<Uint8Array> {
  const bytes = await buffer(createReadStream(path, { end: SCENARIO_BYTES_MAX })).catch((error: unknown) => {
    const near = exampleNames().find((name) => file === `${name}.yaml`);
    throw near && !existsSync(file)
      ? new InputError(`${file}: there is no such file. For the example, write ${near}.`)
      : fileError(file, error);
  });
  if (bytes.length > SCENARIO_BYTES_MAX) throw new InputError(`${file}: is larger than the limit of 1 MiB.`);
  return bytes;
}

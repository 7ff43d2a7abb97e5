import { InputError } from '@fleet-twin/events';
import type { SimulationReport } from '@fleet-twin/gateway-service';
import { type Api, urlOf } from '../connection/api';
import { checkFleetName, type Context } from '../context';
import { Exit } from '../failure';
import { warn } from '../terminal/output';
import { progressLine } from '../terminal/progress';
import { simulateHere } from './own-firmware';
import { describeRun } from './run-report';
import { openScenario, type ScenarioOptions, scenarioQuery } from './scenario-file';
import { simulateLive } from './simulate-live';

export interface SimulateOptions extends ScenarioOptions {
  readonly fleet: string;
  readonly replace?: boolean;
  readonly strict?: boolean;
  readonly detach?: boolean;
  readonly split?: string;
}

export async function simulate(context: Context, file: string, options: SimulateOptions): Promise<void> {
  checkFleetName(options.fleet);
  if (options.detach && !options.live) throw new InputError('--detach needs --live.');
  if (options.split !== undefined && !options.live) throw new InputError('--split needs --live.');
  const { source, bytes, directory, warnings, doubts } = await openScenario(file, options);
  const { live } = options;
  warn(...warnings, ...(doubts ?? []));

  const modules = doubts ? undefined : directory;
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
  const { fleet, replace } = options;
  const url = urlOf(['fleets', fleet, 'simulation'], { ...scenarioQuery({ ...options, file }), replace });
  return api.job<SimulationReport>(url, bytes, signal, progressLine('Simulating'));
}

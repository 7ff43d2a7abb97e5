import {
  failureToRecover,
  figureInWords,
  type Sizing,
  sizingPage,
  sizingSections,
  sizingSummary,
} from '@fleet-twin/analysis';
import { InputError } from '@fleet-twin/events';
import type { Command } from 'commander';
import { urlOf } from '../../connection/api';
import type { Context } from '../../context';
import { changingScenario, type WithContext } from '../../options';
import { warn } from '../../terminal/output';
import { progressLine } from '../../terminal/progress';
import { table } from '../../terminal/table';
import { runHere } from '../own-firmware';
import { openScenario, type ScenarioOptions, scenarioQuery } from '../scenario-file';
import { type ReportOption, reportOption, withReport } from './report-file';

interface SizeOptions extends ScenarioOptions, ReportOption {
  readonly fleet?: string;
  readonly forDevices?: string;
  readonly retention?: string;
  readonly partitions?: string;
  readonly sendEvery?: string;
}

export function addSizeCommand(program: Command, withContext: WithContext): void {
  const command = program
    .command('size')
    .description('measure what a scenario or a fleet needs of Kafka, Redis and ClickHouse')
    .argument('[file]', 'a YAML or JSON scenario, or the name of an example')
    .option('--fleet <name>', 'size this stored fleet instead');
  changingScenario(command)
    .option('--for-devices <n>', 'extrapolate to a fleet of this size')
    .option('--retention <duration>', 'how long the history keeps events (default: 30d)')
    .option('--partitions <n>', "of the topic (default: the cluster's, or 16)")
    .option('--send-every <duration>', 'how long the producer gathers events (default: 50ms)')
    .addOption(reportOption())
    .action((file: string | undefined, options: SizeOptions) =>
      withContext(async (context) => {
        const sizing = await withReport(options.report, () => size(context, file, options), sizingPage);
        context.answer(sizing, describeSizing);
      }),
    );
}

function size(context: Context, file: string | undefined, options: SizeOptions): Promise<Sizing> {
  const { fleet } = options;
  if (file !== undefined && fleet === undefined) return sizeScenario(context, file, options);
  if (file === undefined && fleet !== undefined) return sizeFleet(context, fleet, options);
  throw new InputError('Give either a scenario, or --fleet and the name of a stored fleet.');
}

function targetQuery({ forDevices, retention, partitions, sendEvery }: SizeOptions) {
  return { forDevices, retention, partitions, sendEvery };
}

async function sizeFleet(context: Context, fleet: string, options: SizeOptions): Promise<Sizing> {
  const change = (['devices', 'duration', 'seed', 'set'] as const).find(
    (name) => options[name] !== undefined,
  );
  if (change)
    throw new InputError(
      `--${change} changes a scenario, not a stored fleet.${change === 'devices' ? ' To extrapolate, give --for-devices.' : ''}`,
    );
  const api = await context.apiFor(fleet);
  const url = urlOf(['fleets', fleet, 'sizing'], targetQuery(options));
  return api.job(url, undefined, context.signal, progressLine('Sizing'));
}

async function sizeScenario(context: Context, file: string, options: SizeOptions): Promise<Sizing> {
  const { signal } = context;
  const { source, bytes, directory, warnings, doubts } = await openScenario(file, options);
  if (doubts) {
    const url = urlOf(['sizings'], { ...scenarioQuery(source), ...targetQuery(options) });
    return (await context.api()).job(url, bytes, signal, progressLine('Sizing'));
  }
  warn(...warnings);
  const ran = await runHere<Sizing>(context, source, directory, {
    url: urlOf(['sizings', 'runs'], { file, ...targetQuery(options) }),
    whileEnding: (api, job) => api.watch(job, signal, progressLine('Sizing')),
  }).catch((error: unknown) => {
    signal.throwIfAborted();
    throw error;
  });
  return {
    ...ran.answer,
    warnings: [...warnings, ...ran.warnings, ...failureToRecover(ran.report), ...ran.answer.warnings],
  };
}

function describeSizing(sizing: Sizing): string[] {
  const rows = sizingSections(sizing).flatMap(({ title, rows }) => [
    [],
    [title],
    ...rows.map(({ title, figure }) => [
      `  ${title}`,
      { figure: figureInWords(figure) },
      figure.basis,
      figure.from,
    ]),
  ]);
  const warnings = sizing.warnings.flatMap((warning) => ['', `Warning: ${warning}`]);
  return [...sizingSummary(sizing), ...table(rows), ...warnings];
}

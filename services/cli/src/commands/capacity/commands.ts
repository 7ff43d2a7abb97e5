import { SEEDS } from '@fleet-twin/analysis';
import { type Command, InvalidArgumentError } from 'commander';
import { changingScenario, repeatable, type WithContext } from '../../options';
import { reportOption } from './report-file';
import { addSizeCommand } from './size';
import { compare, type CompareOptions, plan, type PlanOptions, sweep, type SweepOptions } from './studies';

const FILE = 'a YAML or JSON scenario, or the name of an example';
const VARY = [
  '--vary <path=lo..hi>',
  'a field and its range, such as cloud.config.workers=1..64',
  (value: string, earlier: string | undefined) => {
    if (earlier === undefined) return value;
    throw new InvalidArgumentError('One field is varied at a time. Give the other a value with --set.');
  },
] as const;

function withTrials(command: Command, seeds: number, set?: string): Command {
  return changingScenario(command, set)
    .option('--seeds <n>', `how many seeds to try (default: ${seeds})`)
    .option(
      '--warm-up <duration>',
      'how much of each run is not measured (default: rampUp and a tenth of the rest, or up to the first fault)',
    )
    .option('--threads <n>', 'run the trials in this process, so many at once (default: one for each core)')
    .addOption(reportOption());
}

export function addCapacityCommands(program: Command, withContext: WithContext): void {
  const planning = program
    .command('plan')
    .description('find the cheapest value of a scenario field that meets every objective')
    .argument('<file>', FILE)
    .requiredOption(...VARY)
    .addOption(
      repeatable(
        '--slo <objective>',
        "such as 'config.latency.p99<2s' or 'recovery.p99<10m'",
      ).makeOptionMandatory(),
    )
    .option('--cheapest <end>', 'lowest or highest, if it is not the usual one for the field');
  withTrials(planning, SEEDS.plan).action((file: string, options: PlanOptions) =>
    withContext((context) => plan(context, file, options)),
  );

  const sweeping = program
    .command('sweep')
    .description('try values across a range, and find where the fleet stops recovering')
    .argument('<file>', FILE)
    .requiredOption(...VARY)
    .option('--points <n>', 'how many values to start with (default: 7)');
  withTrials(sweeping, SEEDS.sweep).action((file: string, options: SweepOptions) =>
    withContext((context) => sweep(context, file, options)),
  );

  const comparing = program
    .command('compare')
    .description('run variants of a scenario on the same seeds, and show them side by side')
    .argument('<file...>', FILE)
    .addOption(repeatable('--all <path=value>', 'change a field in every variant'));
  withTrials(
    comparing,
    SEEDS.comparison,
    'add a variant; a=1,2 adds two, and a=1,b=2 one with both changes',
  ).action((files: string[], options: CompareOptions) =>
    withContext((context) => compare(context, files, options)),
  );

  addSizeCommand(program, withContext);
}

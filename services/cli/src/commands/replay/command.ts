import { InputError, parseSpeed, within } from '@fleet-twin/events';
import { type Command, Option } from 'commander';
import { checkFleetName } from '../../context';
import { devices, label, type WithContext } from '../../options';
import type { Selected } from './plan';
import { replayInto } from './into-fleet';
import { replayToTerminal } from './to-terminal';

interface ReplayOptions extends Selected {
  readonly speed?: string;
  readonly into?: string;
  readonly fleet?: string;
  readonly replace?: boolean;
}

export function addReplayCommands(program: Command, withContext: WithContext): void {
  program
    .command('replay')
    .description("play a fleet's events by the wall clock, to the terminal or into a new live fleet")
    .argument('<fleet>')
    .option('--from <time>', 'the earliest time to play')
    .option('--to <time>', 'the latest time to play')
    .option('--speed <n>', 'a multiple of real time, such as 60 or 0.5x, or max (default: 1)')
    .addOption(devices())
    .addOption(label())
    .option('--into <name>', 'the fleet to make; it starts from the state at --from')
    .addOption(new Option('--fleet <name>', 'the same as --into').conflicts('into'))
    .option('--replace', 'replace that fleet if it exists')
    .action((source: string, { speed: given, fleet, into = fleet, replace, ...selected }: ReplayOptions) =>
      withContext((context) => {
        // A JSON document is of no use before its end, so there is nothing to pace.
        const byDefault = context.options.json && into === undefined ? 'max' : '1';
        const speed = within('--speed', () => parseSpeed(given ?? byDefault));
        if (into === undefined) {
          if (replace) throw new InputError('--replace needs --into.');
          return replayToTerminal(context, source, selected, speed);
        }
        checkFleetName(into);
        return replayInto(context, source, selected, speed, { into, replace });
      }),
    );
}

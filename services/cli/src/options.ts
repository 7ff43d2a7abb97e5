import { type Command, Option } from 'commander';
import type { CommonOptions, Context } from './context';

// What the definitions of the commands share.

export type Run = (
  options: CommonOptions,
  command: (context: Context) => Promise<void> | void,
) => Promise<void>;

export type WithContext = (command: Parameters<Run>[1]) => Promise<void>;

export const at = () => new Option('--at <time>', 'as of this time, such as 2031-03-04T00:25:00Z');
export const groupBy = () => new Option('--group-by <key>', 'split by the values of a label');
export const label = () => repeatable('--label <key=value>', 'only devices with this label');
export const devices = () => repeatable('--device <id>', 'only this device');

/** Adds the options that change a scenario. */
export function changingScenario(
  command: Command,
  set = 'change a field of the scenario, such as cloud.config.workers=14',
): Command {
  return command
    .option('--devices <n>', "the fleet's size; groups keep their proportions")
    .option('--duration <duration>', 'such as 90s, 5m or 2h')
    .option('--seed <n>', 'the same scenario and seed give the same events')
    .addOption(repeatable('--set <path=value>', set));
}

export function repeatable(flags: string, description: string): Option {
  return new Option(flags, `${description} (repeatable)`).argParser((value, earlier: string[] = []) => [
    ...earlier,
    value,
  ]);
}

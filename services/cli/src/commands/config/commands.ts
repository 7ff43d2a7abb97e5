import { type Command, Option } from 'commander';
import { at, label, type WithContext } from '../../options';
import { drift, type DriftOptions, history, type HistoryOptions } from './changes';
import { deleteKey, getKey, type KeyOptions, listKeys, rotateKey, setKey } from './keys';

const secret = () => new Option('--secret', 'a secret, not a config');
const device = () => new Option('--device <id>', "one device's key, not the account's");

const UNKNOWN_OPTION = /unknown option '.*'/s;
const DASH_ADVICE = 'an option is not known. Put -- before a key or value that starts with a dash.';

export function addConfigCommands(program: Command, withContext: WithContext): void {
  const config = program
    .command('config')
    .description("manage a fleet's configs and secrets, and follow their rollout");
  const command = (name: string, description: string) =>
    config.command(name).description(description).argument('<fleet>');

  command('set', 'set a key, and make the fleet if it is new')
    .argument('<key>')
    .argument('[value]', 'without it, or with -, it is read from standard input')
    .addOption(secret())
    .addOption(device())
    // A value that starts with a dash would be taken for an option, and quoted.
    .configureOutput({ outputError: (text, write) => write(text.replace(UNKNOWN_OPTION, DASH_ADVICE)) })
    .exitOverride((error) => {
      error.message = error.message.replace(UNKNOWN_OPTION, DASH_ADVICE);
      throw error;
    })
    .action((fleet: string, key: string, value: string | undefined, options: KeyOptions) =>
      withContext((context) => setKey(context, fleet, key, value, options)),
    );

  for (const [name, description, action] of [
    ['get', "print a config's value, or when a secret was set", getKey],
    ['delete', 'delete a key', deleteKey],
  ] as const) {
    command(name, description)
      .argument('<key>')
      .addOption(secret())
      .addOption(device())
      .action((fleet: string, key: string, options: KeyOptions) =>
        withContext((context) => action(context, fleet, key, options)),
      );
  }

  command('list', 'list the configs and secrets of the account, or of one device')
    .option('--secret', 'only the secrets')
    .option('--device <id>', "one device's keys, not the account's")
    .action((fleet: string, options: KeyOptions) =>
      withContext((context) => listKeys(context, fleet, options)),
    );

  command('history', 'list the latest changes')
    .argument('[key]')
    .option('--device <id>', "only changes to one device's keys")
    .option('--limit <n>', 'how many to list (default: 100)')
    .action((fleet: string, key: string | undefined, options: HistoryOptions) =>
      withContext((context) => history(context, fleet, key, options)),
    );

  command('drift', 'show who still has an old value, and how long the rollout took')
    .argument('<key>')
    .addOption(secret())
    .option('--scope <scope>', 'account or device', 'account')
    .option('--of-version <n>', 'follow this version, not the latest')
    .addOption(at())
    .addOption(label())
    .option('--limit <n>', 'how many stale devices to list (default: 20)')
    .option('--after <device>', 'start after this id')
    .action((fleet: string, key: string, options: DriftOptions) =>
      withContext((context) => drift(context, fleet, key, options)),
    );

  config
    .command('rotate-key')
    .description('encrypt the secrets of all fleets with a new key')
    .option('--delete-unreadable', 'delete the secrets whose key is lost')
    .action((options: { deleteUnreadable?: boolean }) =>
      withContext((context) => rotateKey(context, options)),
    );
}

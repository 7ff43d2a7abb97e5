import { InputError, readConfigKey, readConfigValue, within } from '@fleet-twin/events';
import type { Cautioned, KeyList } from '@fleet-twin/gateway-service';
import type { ConfigView, RotationReport } from '@fleet-twin/service-kit';
import { urlOf } from '../../connection/api';
import { loadEmbedded } from '../../connection/connect';
import { keySettings } from '../../connection/secret-key';
import { checkFleetName, type Context } from '../../context';
import { printValue, warn } from '../../terminal/output';
import { table } from '../../terminal/table';
import { counted, shortValue } from '../../terminal/wording';
import { STANDARD_INPUT } from '../import/log-files';
import { readValue } from './read-value';

export interface KeyOptions {
  readonly secret?: boolean;
  readonly device?: string;
}

/** The key goes in the query, where any text is safe. */
function keyUrl(fleet: string, key: string, { secret, device }: KeyOptions): string {
  return urlOf(['fleets', fleet, secret ? 'secrets' : 'configs', '-'], {
    key: within('key', () => readConfigKey(key)),
    device,
  });
}

async function onKey(
  method: 'GET' | 'DELETE',
  context: Context,
  fleet: string,
  key: string,
  options: KeyOptions,
): Promise<ConfigView> {
  const api = await context.apiFor(fleet);
  return api.send({ method, url: keyUrl(fleet, key, options) });
}

function named({ store, key, device }: ConfigView, fleet: string): string {
  return `${store.toLowerCase()} ${key} of the ${device === undefined ? `fleet ${fleet}` : `device ${device}`}`;
}

export async function setKey(
  context: Context,
  fleet: string,
  key: string,
  given: string | undefined,
  options: KeyOptions,
): Promise<void> {
  checkFleetName(fleet);
  const url = keyUrl(fleet, key, options);
  const isGiven = given !== undefined && given !== STANDARD_INPUT;
  const value = isGiven ? given : await readValue(options.secret === true, context.signal);
  const body = Buffer.from(within('value', () => readConfigValue(value)));
  const view = await (await context.api()).send<ConfigView & Cautioned>({ method: 'PUT', url, body });
  if (isGiven && options.secret)
    warn(
      "an argument can be seen in the shell's history and the list of processes. Give secrets on standard input.",
    );
  warn(...view.warnings);
  context.answer(view, () => [`Set the ${named(view, fleet)}. It is at version ${view.version}.`]);
}

export async function getKey(
  context: Context,
  fleet: string,
  key: string,
  options: KeyOptions,
): Promise<void> {
  const view = await onKey('GET', context, fleet, key, options);
  if (view.value !== undefined && !context.options.json) return printValue(view.value);
  context.answer(view, () => [
    `The ${named(view, fleet)} is at version ${view.version}, set at ${view.updated}. Only devices can read its value.`,
  ]);
}

export async function deleteKey(
  context: Context,
  fleet: string,
  key: string,
  options: KeyOptions,
): Promise<void> {
  const view = await onKey('DELETE', context, fleet, key, options);
  context.answer(view, () => [`Deleted the ${named(view, fleet)}.`]);
}

export async function listKeys(
  context: Context,
  fleet: string,
  { secret, device }: KeyOptions,
): Promise<void> {
  const api = await context.apiFor(fleet);
  const keys: ConfigView[] = [];
  for (const store of secret ? ['secrets'] : ['configs', 'secrets']) {
    for (let page: KeyList | undefined; page?.next !== null; keys.push(...page.keys))
      page = await api.get<KeyList>(['fleets', fleet, store], { device, after: page?.next });
  }
  context.answer({ keys }, () =>
    keys.length > 0
      ? table([
          ['Store', 'Key', 'Version', 'Updated', 'Value'],
          ...keys.map(({ store, key, version, updated, value }) => [
            store,
            key,
            version,
            updated,
            shortValue(value),
          ]),
        ])
      : [
          `The ${device === undefined ? 'account' : 'device'} has no ${secret ? 'secrets' : 'keys'}.${device === undefined ? " For a device's, give --device." : ''}`,
        ],
  );
}

export async function rotateKey(
  context: Context,
  { deleteUnreadable }: { deleteUnreadable?: boolean },
): Promise<void> {
  if (!context.hasData) throw new InputError(`${context.directory.path} holds no data. Set --data-dir.`);
  const to = new (await loadEmbedded()).Keyring(keySettings(context.directory)).settingId;
  const report = await (
    await context.api()
  ).send<RotationReport>({ method: 'POST', url: urlOf(['secret-key', 'rotate'], { deleteUnreadable, to }) });
  context.answer(report, ({ keyId, source, secrets, deleted }) => [
    `All secrets are now encrypted with the key ${keyId}, from ${source}. That changed ${counted(secrets, 'secret')}.`,
    ...(deleted > 0 ? [`Deleted ${counted(deleted, 'secret')} that no key could open.`] : []),
  ]);
}

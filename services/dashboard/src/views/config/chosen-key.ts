import { CONFIG_SCOPES, CONFIG_STORES, type ConfigChange, readChoice, within } from '@fleet-twin/events';
import type { Params } from '../../place/params';
import { useParam } from '../../place/place';

export type KeyName = Pick<ConfigChange, 'scope' | 'store' | 'key'>;

/** The key of the URL. Throws an InputError if the link is damaged. */
export function useChosenKey(): KeyName | undefined {
  const [key, store = 'CONFIG', scope = 'ACCOUNT'] = [useParam('key'), useParam('store'), useParam('scope')];
  if (key === undefined) return undefined;
  return {
    key,
    store: within('store', () => readChoice(store, CONFIG_STORES)),
    scope: within('scope', () => readChoice(scope, CONFIG_SCOPES)),
  };
}

/** The place of a key's rollout: by default that of its latest version. */
export function toRollout({ key, store, scope }: KeyName, version?: number): Params {
  return {
    key,
    store: store === 'CONFIG' ? undefined : store,
    scope: scope === 'ACCOUNT' ? undefined : scope,
    version,
    asOf: undefined,
  };
}

import type { KeySettings } from '@fleet-twin/service-kit';
import type { DataDirectory } from './data-directory';

/** Keys are settings of the environment alone, since an argument would show in the list of processes. A cluster has no directory. */
export function keySettings(directory?: DataDirectory): KeySettings {
  return {
    key: process.env.FLEET_TWIN_SECRET_KEY?.trim() || undefined,
    oldKey: process.env.FLEET_TWIN_OLD_SECRET_KEY?.trim() || undefined,
    file: directory?.part('secret.key'),
  };
}

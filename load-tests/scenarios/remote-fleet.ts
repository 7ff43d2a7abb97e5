import { ask, groupOf } from './api.ts';
import type { Run } from './load-test.ts';
import { within } from './pace.ts';
import { shareOf } from './settings.ts';
import { SPARE_SECONDS } from './stages.ts';

export const CONFIG = { key: 'settings', value: '{"reportEverySeconds":300}' };

const BOOT_MS = 60_000;

/** Starts a live fleet without firmware, on a network that takes no time, with a group for each client. */
export async function startRemoteFleet(run: Run): Promise<void> {
  const { runner, settings } = run;
  const scenario = {
    // It ends by itself if the test is killed.
    duration: `${settings.seconds + 2 * SPARE_SECONDS}s`,
    groups: Array.from({ length: settings.clients }, (_, client) => ({
      name: groupOf(client),
      devices: shareOf(settings.devices, client, settings.clients),
      firmware: 'none',
      network: 'ideal',
    })),
    configs: [CONFIG],
  };
  await ask(run, 'POST', '/live', JSON.stringify(scenario));
  const isUp = async () =>
    (await ask<{ network: { CONNECTED: number } }>(run, 'GET', '/state')).network.CONNECTED ===
    settings.devices;
  if (!(await within(runner, BOOT_MS, isUp)))
    throw new Error(`The devices had not all connected after ${BOOT_MS / 1000} s.`);
}

import { ask } from './api.ts';
import type { LoadTest, Run, Settings, Thresholds } from './load-test.ts';

// The stages of a run, the same under either runner.

/** Beyond a test's own length: to connect, to wait for the last answers, and to read what was stored. */
export const SPARE_SECONDS = 120;

export function allThresholds(test: LoadTest, settings: Settings): Thresholds {
  return {
    ...test.thresholds(settings),
    errors: ['count==0'],
    stored_mismatch: ['count==0'],
    clients_finished: [`count==${settings.clients}`],
  };
}

/** Resolves with the name of the new fleet. */
export async function setUp(test: LoadTest, run: Omit<Run, 'fleet'>): Promise<string> {
  const fleet = `load-${test.name}-${Date.now().toString(36)}`;
  try {
    await test.setUp({ ...run, fleet });
  } catch (error) {
    await tearDown({ ...run, fleet }).catch(() => undefined);
    throw error;
  }
  return fleet;
}

/** Never rejects, as k6 would pass a test whose iteration had thrown. */
export async function drive(test: LoadTest, run: Run, client: number): Promise<void> {
  try {
    await test.drive(run, client);
    run.runner.count('clients_finished', 1);
  } catch (error) {
    run.runner.count('errors', 1);
    run.runner.warn(`Client ${client} stopped: ${(error as Error).message}`);
  }
}

export async function tearDown(run: Run): Promise<void> {
  const { state } = await ask<{ state: string }>(run, 'GET', '');
  if (state === 'live') await ask(run, 'DELETE', '/live');
  await ask(run, 'DELETE', '');
}

import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { clickhouse } from './clickhouse';
import { kafka } from './kafka';
import { freePort, LocalServer, type Security } from './local-server';
import { redis } from './redis';

/** By the setting that names each. */
const LAUNCHES = { KAFKA_BROKERS: kafka, REDIS_URL: redis, CLICKHOUSE_URL: clickhouse };
export type ServerSetting = keyof typeof LAUNCHES;
export const SERVER_SETTINGS = Object.keys(LAUNCHES) as ServerSetting[];

export interface Choices {
  /** By default, free ones. */
  readonly ports?: Record<ServerSetting, number>;
  readonly security?: Security;
}

/** Starts all of them, or none. */
export async function startServers(
  directory: string,
  wanted: readonly ServerSetting[],
  { ports, security }: Choices = {},
): Promise<Map<ServerSetting, LocalServer>> {
  const servers = new Map<ServerSetting, LocalServer>();
  const outcomes = await Promise.allSettled(
    wanted.map(async (setting) => {
      const own = join(directory, setting.split('_')[0]!.toLowerCase());
      mkdirSync(own, { recursive: true });
      const launch = await LAUNCHES[setting](own, ports?.[setting] ?? (await freePort()), security);
      servers.set(setting, await new LocalServer(launch).start());
    }),
  );
  const failure = outcomes.find((outcome) => outcome.status === 'rejected');
  if (!failure) return new Map(wanted.map((setting) => [setting, servers.get(setting)!]));
  await stopServers(servers, 'SIGKILL');
  throw failure.reason;
}

export async function stopServers(
  servers: ReadonlyMap<ServerSetting, LocalServer>,
  signal?: NodeJS.Signals,
): Promise<void> {
  await Promise.all(Array.from(servers.values(), (server) => server.stop(signal)));
}

export function settingsOf(servers: ReadonlyMap<ServerSetting, LocalServer>): Record<string, string> {
  return Object.fromEntries(Array.from(servers, ([setting, { launch }]) => [setting, launch.address]));
}

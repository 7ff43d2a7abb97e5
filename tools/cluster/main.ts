import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { SERVER_SETTINGS, settingsOf, startServers, stopServers } from './servers';

// Without arguments: runs Kafka, Redis and ClickHouse on loopback until Ctrl-C, with data that stays.
// With a command: runs it on the servers that the environment names, and on throwaway ones for the rest.

const DIRECTORY = resolve('.fleet-twin-cluster');
const PORTS = { KAFKA_BROKERS: 19092, REDIS_URL: 16379, CLICKHOUSE_URL: 18123 };

const stopped = new Promise<NodeJS.Signals>((stop) => process.on('SIGINT', stop).on('SIGTERM', stop));

async function serve(): Promise<void> {
  console.error('Starting Kafka, Redis and a front on the ClickHouse engine…');
  const servers = await startServers(DIRECTORY, SERVER_SETTINGS, { ports: PORTS });
  const settings = Object.entries(settingsOf(servers)).map(([name, value]) => `${name}=${value}`);
  console.error(
    `They are up, without passwords, and keep their data in ${DIRECTORY}. Ctrl-C stops them. In another terminal:\n`,
  );
  console.log(`export ${settings.join(' ')}`);
  console.error('npx fleet-twin serve');
  await stopped;
  await stopServers(servers);
}

async function runOnServers(command: string, args: string[]): Promise<void> {
  const directory = mkdtempSync(join(tmpdir(), 'fleet-twin-servers-'));
  try {
    const servers = await startServers(
      directory,
      SERVER_SETTINGS.filter((name) => !process.env[name]?.trim()),
    );
    const child = spawn(command, args, { stdio: 'inherit', env: { ...process.env, ...settingsOf(servers) } });
    void stopped.then((signal) => child.kill(signal));
    const [code] = (await once(child, 'exit').finally(() => stopServers(servers, 'SIGKILL'))) as [
      number | null,
    ];
    process.exitCode = code ?? 1;
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
}

const [command, ...args] = process.argv.slice(2);
(command ? runOnServers(command, args) : serve()).catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});

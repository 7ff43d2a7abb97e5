// Holds the figures of `size` against local servers. It sizes a scenario in virtual time, then runs the same one
// live, and reads what Kafka, Redis and ClickHouse really hold: `npm run bench:sizing -- --devices 200`.
import type { Sizing } from '@fleet-twin/analysis';
import { Redis } from 'ioredis';
import { execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { SERVER_SETTINGS, settingsOf, startServers, stopServers } from '../tools/cluster/servers';
import { CLI, MACHINE, whole } from './command';

const SCENARIO = join(__dirname, 'sizing.yaml');
/** Of the live run: well after its boot burst, and before its end. */
const WINDOW = { fromMs: 40_000, lengthMs: 180_000 };
/** Redis is checked on a fleet that dwarfs the buffers of its clients. */
const MANY = ['--devices', '100000', '--duration', '20s', '--set', 'groups[0].with.every=5m'];
/** Redis shrinks the buffers of a client that has been idle for a while. */
const IDLE_MS = 5000;
const DAY_SECONDS = 86_400;

function compare(what: string, sized: number, found: number): void {
  const figure = (value: number) => (value < 100 ? value.toFixed(2) : whole(value)).padStart(14);
  const error = `${((sized / found - 1) * 100).toFixed(1)}%`;
  console.log(`  ${what.padEnd(44)}${figure(sized)}${figure(found)}${error.padStart(9)}`);
}

function topicBytes(directory: string): number {
  return readdirSync(directory, { recursive: true, encoding: 'utf8' })
    .filter((path) => /fleet-twin\.events-\d+.*\.log$/.test(path))
    .reduce((bytes, path) => bytes + statSync(join(directory, path)).size, 0);
}

async function check(url: string, settings: Record<string, string>, kafkaDirectory: string): Promise<void> {
  const ask = async <Answer>(...args: string[]) => {
    const { stdout } = await promisify(execFile)(process.execPath, [CLI, ...args, '--url', url, '--json']);
    return JSON.parse(stdout) as Answer;
  };
  const query = async (statement: string) => {
    const reply = await fetch(`${settings.CLICKHOUSE_URL}/?database=fleet_twin`, {
      method: 'POST',
      body: statement,
    });
    if (!reply.ok) throw new Error(await reply.text());
    return Number(await reply.text());
  };
  const look = async () => {
    const metrics = await (await fetch(`${url}/metrics`)).text();
    const events = Number(/consumed_events_total\{group="twin"\} (\d+)/.exec(metrics)![1]);
    return { events, bytes: topicBytes(kafkaDirectory), seconds: performance.now() / 1000 };
  };
  /** Once merged. The boot is the dearest part of a short run, so only the growth after it stands for a day. */
  const stored = async () => {
    let bytes = 0;
    for (const table of ['twin_commits', 'device_spans', 'device_changes', 'events']) {
      await query(`OPTIMIZE TABLE ${table} FINAL`);
      bytes += await query(`SELECT max(bytes_on_disk) FROM system.parts WHERE active AND table = '${table}'`);
    }
    return {
      bytes,
      events: await query("SELECT max(rows) FROM system.parts WHERE active AND table = 'events'"),
    };
  };
  const overrides = process.argv.slice(2);

  const { events, kafka, clickhouse, devices } = await ask<Sizing>('size', SCENARIO, ...overrides);
  console.log(`${whole(devices)} devices, on ${MACHINE}\n${'sized'.padStart(60)}${'found'.padStart(14)}`);
  const running = ask('simulate', SCENARIO, '--fleet', 'live', '--live', ...overrides);
  const [before, after, booted] = await Promise.all([
    setTimeout(WINDOW.fromMs).then(look),
    setTimeout(WINDOW.fromMs + WINDOW.lengthMs).then(look),
    setTimeout(WINDOW.fromMs).then(stored),
    running,
  ]);
  const rate = (of: 'events' | 'bytes') => (after[of] - before[of]) / (after.seconds - before.seconds);
  compare('events a second', events.steadyPerSecond.value, rate('events'));
  compare('Kafka, bytes a day', kafka.bytesPerDay.value, rate('bytes') * DAY_SECONDS);

  const ended = await stored();
  const found = (ended.bytes - booted.bytes) / (ended.events - booted.events);
  compare('ClickHouse, bytes an event', clickhouse.bytesPerDay.value / events.perDay.value, found);
  compare('  as the run in virtual time left it', clickhouse.storedBytesPerEvent.value, found);

  const redis = new Redis(settings.REDIS_URL!);
  const usedMemory = async () => {
    await setTimeout(IDLE_MS);
    return Number(/^used_memory:(\d+)/m.exec(await redis.info('memory'))![1]);
  };
  try {
    const sized = await ask<Sizing>('size', SCENARIO, ...MANY);
    const empty = await usedMemory();
    await ask('simulate', SCENARIO, '--fleet', 'many', ...MANY);
    compare(
      `Redis, bytes for ${whole(sized.devices)} twins`,
      sized.redis.bytes.value,
      (await usedMemory()) - empty,
    );
    const rates = [kafka, sized.kafka].map((figures) => whole(figures.partitionEventsPerSecond.value));
    console.log(`  One partition carried ${rates.join(' and ')} events a second.`);
  } finally {
    redis.disconnect();
  }
}

async function main(): Promise<void> {
  const directory = mkdtempSync(join(tmpdir(), 'fleet-twin-bench-'));
  const servers = await startServers(directory, SERVER_SETTINGS);
  const settings = settingsOf(servers);
  const server = spawn(process.execPath, [CLI, 'serve', '--port', '0', '--json', '--log-level', 'error'], {
    env: { PATH: process.env.PATH, FLEET_TWIN_SECRET_KEY: randomBytes(32).toString('hex'), ...settings },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const [started] = (await Promise.race([once(server.stdout, 'data'), once(server, 'exit')])) as [unknown];
    const { url } = JSON.parse(String(started)) as { url: string };
    while (!(await fetch(`${url}/ready`)).ok) await setTimeout(200);
    await check(url, settings, join(directory, 'kafka'));
  } finally {
    server.kill('SIGKILL');
    await stopServers(servers, 'SIGKILL');
    rmSync(directory, { recursive: true, force: true });
  }
}

void main();

// Simulates a fleet through five processes on local servers, and checks what was stored. With --outage, one
// server is killed for two minutes once events flow: `npm run bench:cluster -- --outage redis --duration 100h`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { SERVER_SETTINGS, settingsOf, startServers, stopServers } from '../tools/cluster/servers';
import { CLI, type Counted, MACHINE, whole } from './command';

const SERVICES = ['gateway', 'simulator', 'twin', 'config', 'analytics'];
const OUTAGE_MS = 120_000;

interface Job {
  readonly job: string;
  readonly state: string;
  readonly progress: { readonly events: number };
  readonly result?: Counted;
  readonly error?: object;
}

const text = { type: 'string' } as const;
const { outage, ...overrides } = parseArgs({
  options: { outage: text, devices: text, duration: text },
}).values;
const victim = SERVER_SETTINGS.find((setting) => setting.startsWith(`${outage?.toUpperCase()}_`));
if (outage && !victim) throw new Error('--outage is kafka, redis or clickhouse.');

function startService(service: string, env: NodeJS.ProcessEnv) {
  const child = spawn(
    process.execPath,
    [CLI, 'serve', '--only', service, '--port', '0', '--json', '--log-level', 'error'],
    {
      env,
      stdio: ['ignore', 'pipe', 'inherit'],
    },
  );
  const url = Promise.race([once(child.stdout, 'data'), once(child, 'exit')]).then(
    ([data]) => (JSON.parse(String(data)) as { url: string }).url,
  );
  const peakMib = () =>
    Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))![1]) / 1024;
  return { service, child, url, peakMib };
}

async function measure(gateway: string, interrupt: (look: () => Promise<Job>) => Promise<void>) {
  const ask = async (path: string, init?: RequestInit) =>
    (await (await fetch(`${gateway}/api/${path}`, init)).json()) as Job;
  const run = async (path: string, body?: Buffer, meanwhile?: typeof interrupt) => {
    const { job } = await ask(path, { method: 'POST', body, headers: { prefer: 'respond-async' } });
    const look = () => ask(`jobs/${job}?wait=1s`);
    await meanwhile?.(look);
    let view: Job;
    while ((view = await look()).state === 'running');
    if (!view.result) throw new Error(JSON.stringify(view.error));
    return view.result;
  };
  while (!(await fetch(`${gateway}/ready`)).ok) await setTimeout(200);
  const startMs = performance.now();
  const report = await run(
    `fleets/bench/simulation?${new URLSearchParams(overrides).toString()}`,
    readFileSync(join(__dirname, 'fleet.yaml')),
    interrupt,
  );
  const seconds = (performance.now() - startMs) / 1000;
  const verify = async () => {
    const stored = (await run('fleets/bench/verify')) as Counted & { ok: boolean };
    if (!stored.ok || stored.digest !== report.digest)
      throw new Error(`What was stored differs: ${JSON.stringify(stored)}`);
  };
  return { report, seconds, verify };
}

async function main(): Promise<void> {
  const directory = mkdtempSync(join(tmpdir(), 'fleet-twin-bench-'));
  const servers = await startServers(directory, SERVER_SETTINGS);
  const services = SERVICES.map((service) =>
    startService(service, { PATH: process.env.PATH, ...settingsOf(servers) }),
  );
  const lines: string[] = [];
  try {
    const [gateway] = await Promise.all(services.map(({ url }) => url));
    const { report, seconds, verify } = await measure(gateway!, async (look) => {
      if (!victim) return;
      while ((await look()).progress.events === 0);
      await servers.get(victim)!.stop('SIGKILL');
      await setTimeout(OUTAGE_MS);
      lines.push(
        `outage       ${outage}, by whose end ${whole((await look()).progress.events)} events were on the log`,
      );
      await servers.get(victim)!.start();
    });
    lines.push(
      `peak memory  ${services.map(({ service, peakMib }) => `${service} ${whole(peakMib())}`).join(', ')} MiB`,
    );
    await verify();
    console.log(`Simulation to queryable in a cluster, on ${MACHINE}
  devices      ${whole(report.devices)}
  events       ${whole(report.events)}, all stored and verified
  time         ${seconds.toFixed(1)} s
  rate         ${whole(report.events / seconds)} events/s
  ${lines.join('\n  ')}`);
  } finally {
    for (const { child } of services) child.kill('SIGKILL');
    await stopServers(servers, 'SIGKILL');
    rmSync(directory, { recursive: true, force: true });
  }
}

void main();

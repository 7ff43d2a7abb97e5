import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { freePort, LOOPBACK } from '../../tools/cluster/local-server';
import { Workspace } from '../support/product';
import { containerOf, kustomize, makeDotEnv, ROOT, SETUP_MS, variablesOf } from './parsers';
import { readDockerignore, stageImage } from './stage-image';

const BYTES_MAX = 120e6;

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const manifest = JSON.parse(read('package.json'));
let image, objects;

beforeAll(async () => {
  image = await stageImage();
  objects = await kustomize('trial');
}, SETUP_MS);
afterAll(() => image?.remove());

const optionsWith = (env) => ({
  cwd: image.directory,
  env: { PATH: process.env.PATH, ...image.env, ...env },
});
const run = ([command, ...args], env = {}) => promisify(execFile)(command, args, optionsWith(env));
const files = () => readdirSync(image.directory, { recursive: true });

async function listen(answer) {
  const server = createServer(answer).listen(0, LOOPBACK);
  await once(server, 'listening');
  return { port: server.address().port, close: () => server.close().closeAllConnections() };
}

it('starts from a pinned Debian image of Node 22, and runs Node itself as a numeric user', () => {
  expect([...new Set(image.bases)]).toEqual([expect.stringMatching(/^node:22\.\d+\.\d+-[a-z]+-slim$/)]);
  expect(image.user).toMatch(/^[1-9]\d*:[1-9]\d*$/);
  expect(image.entrypoint[0]).toBe('node');
});

it('listens on the ports that it exposes', () => {
  expect(image.env).toMatchObject({ FLEET_TWIN_HOST: '0.0.0.0', PORT: '4680', FLEET_TWIN_PEER_PORT: '4681' });
  expect(image.ports).toEqual([4680, 4681]);
});

it.each([
  '.env',
  '.git/config',
  '.fleet-twin/secret.key',
  'node_modules/a',
  'dist/a.js',
  'examples/.env',
  'libs/a/src/b.test.ts',
])('keeps %s from the builder', (path) => expect(readDockerignore()(path)).toBe(false));

it('holds the build, the examples and the locked production packages, without chdb', () => {
  expect(readdirSync(image.directory).sort()).toEqual(['dist', 'examples', 'node_modules', 'package.json']);
  const { packages } = JSON.parse(read('package-lock.json'));
  const installed = files().flatMap(
    (path) => /^(.*node_modules\/(?:@[^/]+\/)?[^/@]+)\/package\.json$/.exec(path)?.[1] ?? [],
  );
  const { chdb, ...needed } = manifest.dependencies;
  expect(chdb).toBeDefined();
  expect(installed).toEqual(
    expect.arrayContaining(Object.keys(needed).map((name) => `node_modules/${name}`)),
  );
  expect(installed.filter((path) => /chdb/.test(path) || packages[path]?.dev)).toEqual([]);
  for (const path of installed) {
    const { version } = JSON.parse(readFileSync(join(image.directory, path, 'package.json'), 'utf8'));
    expect([path, version]).toEqual([path, packages[path]?.version]);
  }
});

it('is small, and readable by any user', () => {
  const stats = files().map((path) => statSync(join(image.directory, path)));
  expect(stats.reduce((bytes, stat) => bytes + (stat.isFile() ? stat.size : 0), 0)).toBeLessThan(BYTES_MAX);
  expect(stats.filter(({ mode }) => !(mode & 0o004))).toHaveLength(0);
});

it('runs its entry point', async () => {
  const output = async (...args) => (await run([...image.entrypoint, ...args])).stdout;
  expect(await output(...image.command)).toContain('Usage:');
  expect(await output('--version')).toContain(manifest.version);
  expect(await output('examples')).toContain('outage');
  expect(await output('examples', 'outage')).toBe(read('examples/outage.yaml'));
});

it('says what it needs when it is asked to serve without a cluster', async () => {
  await expect(
    run([...image.entrypoint, 'serve', '--data-dir', new Workspace().dataDir], { FLEET_TWIN_HOST: LOOPBACK }),
  ).rejects.toMatchObject({
    stderr: expect.stringContaining('Set KAFKA_BROKERS, REDIS_URL and CLICKHOUSE_URL'),
  });
});

it('is healthy when /ready answers 200', async () => {
  const server = await listen((request, response) =>
    response.writeHead(request.url === '/ready' ? 200 : 404).end(),
  );
  await run(image.healthCommand, { PORT: server.port }).finally(server.close);
});

it.each(['gateway', 'simulator', 'twin', 'config', 'analytics'])(
  "runs %s with its pod's settings: alive but unready while the stores are down, and stopped by SIGTERM",
  async (service) => {
    const workload = objects.find(
      ({ kind, metadata }) => kind === 'Deployment' && metadata.name === `fleet-twin-${service}`,
    );
    const container = containerOf(workload, objects, variablesOf(await makeDotEnv()));
    expect(container.ports.map(({ containerPort }) => containerPort)).toEqual(image.ports);

    const deadStore = await listen((request) => request.socket.destroy());
    const env = {
      ...container.env,
      FLEET_TWIN_HOST: LOOPBACK,
      PORT: await freePort(),
      FLEET_TWIN_PEER_PORT: 0,
      KAFKA_BROKERS: `${LOOPBACK}:${deadStore.port}`,
      REDIS_URL: `redis://${LOOPBACK}:${deadStore.port}`,
      CLICKHOUSE_URL: `http://${LOOPBACK}:${deadStore.port}`,
    };
    const [command, ...args] = [...image.entrypoint, ...container.args];
    const child = spawn(command, args, {
      ...optionsWith(env),
      stdio: ['ignore', 'ignore', 'pipe'],
      timeout: 60_000,
      killSignal: 'SIGKILL',
    });
    const ended = once(child, 'close');
    let log = '';
    child.stderr.on('data', (chunk) => (log += chunk));
    const statusOf = ({ httpGet }) =>
      fetch(`http://${LOOPBACK}:${env.PORT}${httpGet.path}`).then(
        ({ status }) => status,
        () => undefined,
      );
    try {
      while ((await statusOf(container.startupProbe)) !== 200) {
        if (child.exitCode !== null || child.signalCode) throw new Error(`It ended as it started: ${log}`);
        await sleep(100);
      }
      expect(await statusOf(container.livenessProbe)).toBe(200);
      expect(await statusOf(container.readinessProbe)).toBe(503);
      await expect(run(image.healthCommand, env)).rejects.toMatchObject({ code: 1, stderr: '' });
      child.kill('SIGTERM');
      expect((await ended)[0]).toBe(0);
    } finally {
      child.kill('SIGKILL');
      deadStore.close();
    }
  },
);

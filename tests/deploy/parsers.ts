import { execFile } from 'node:child_process';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { promisify } from 'node:util';
import { parseAllDocuments } from 'yaml';

export const ROOT = join(__dirname, '..', '..');
/** Long enough to fetch and compile the parsers, or to install the image's packages, with cold caches. */
export const SETUP_MS = 600_000;

const COMPOSE_GO = 'github.com/compose-spec/compose-go/v2/cmd@v2.16.2';
const KUSTOMIZE = 'sigs.k8s.io/kustomize/kustomize/v5@v5.8.2';
/** No optimising and no debug data, since compiling takes far longer than running. */
const QUICK_BUILD = ['-gcflags=all=-N -l -dwarf=false', '-ldflags=-s -w'];
const CACHE = join(ROOT, '.cache', 'parsers');

const run = promisify(execFile);

/** The path of a Go program, which the first call compiles. */
async function program(module) {
  const path = join(CACHE, module.replaceAll('/', '_'));
  if (existsSync(path)) return path;
  mkdirSync(CACHE, { recursive: true });
  // Another test file may be compiling it too.
  const draft = mkdtempSync(`${path}-`);
  try {
    await run('go', ['install', ...QUICK_BUILD, module], {
      env: { ...process.env, GOBIN: draft, CGO_ENABLED: '0' },
    });
    renameSync(join(draft, readdirSync(draft)[0]), path);
    return path;
  } catch (error) {
    throw new Error(`Go 1.26 or later is needed to build ${module}. ${error.message}`, { cause: error });
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

async function inScratch(work) {
  const directory = mkdtempSync(join(tmpdir(), 'fleet-twin-deploy-'));
  return work(directory).finally(() => rmSync(directory, { recursive: true, force: true }));
}

/** The text of a .env, made by the command that the docs give. */
export function makeDotEnv() {
  const [command] = /^\(umask .*$/m.exec(readFileSync(join(ROOT, 'docs', 'deployment.md'), 'utf8'));
  return inScratch(async (directory) => {
    copyFileSync(join(ROOT, '.env.example'), join(directory, '.env.example'));
    await run('sh', ['-c', command], { cwd: directory });
    return readFileSync(join(directory, '.env'), 'utf8');
  });
}

export function variablesOf(dotEnv) {
  return Object.fromEntries(
    Array.from(dotEnv.matchAll(/^(\w+)=(.*)$/gm), ([, name, value]) => [name, value]),
  );
}

/** docker-compose.yml as compose-go reads it beside this .env. */
export function loadCompose(dotEnv) {
  return inScratch(async (directory) => {
    writeFileSync(join(directory, '.env'), dotEnv);
    // compose-go's own command interpolates neither its environment nor a .env, but does an include's env_file.
    const include = [{ path: join(ROOT, 'docker-compose.yml'), env_file: join(directory, '.env') }];
    writeFileSync(join(directory, 'compose.yaml'), JSON.stringify({ name: 'fleet-twin', include }));
    const { stdout, stderr } = await run(await program(COMPOSE_GO), ['--format', 'json', 'compose.yaml'], {
      cwd: directory,
      env: {},
    });
    return { ...JSON.parse(stdout), warnings: stderr };
  });
}

/** The objects that kustomize makes of a directory of deploy/. */
export async function kustomize(name) {
  const { stdout, stderr } = await run(await program(KUSTOMIZE), ['build', resolve(ROOT, 'deploy', name)]);
  if (stderr) throw new Error(`kustomize warns: ${stderr}`);
  return parseAllDocuments(stdout).map((document) => document.toJS());
}

/** The same for the text of a kustomization that would lie beside the base. */
export function kustomizeOverlay(text) {
  return inScratch(async (directory) => {
    const base = relative(realpathSync(directory), join(ROOT, 'deploy', 'base'));
    writeFileSync(join(directory, 'kustomization.yaml'), text.replace('../base', base));
    return kustomize(directory);
  });
}

/** What the kubelet gives a workload's container. It throws where the pod would not start. */
export function containerOf(workload, objects, secret, podIp = '127.0.0.1') {
  const { metadata, spec } = workload.spec.template;
  const [container] = spec.containers;
  const env = {};
  const expand = (text) => text.replace(/\$\((\w+)\)/g, (_, name) => env[name] ?? missing(name));
  const missing = (what) => {
    throw new Error(`${workload.metadata.name} needs ${what}.`);
  };
  for (const { configMapRef } of container.envFrom ?? []) {
    const map = objects.find(
      ({ kind, metadata }) => kind === 'ConfigMap' && metadata.name === configMapRef.name,
    );
    Object.assign(env, map?.data ?? missing(configMapRef.name));
  }
  for (const { name, value, valueFrom: { fieldRef, secretKeyRef } = {} } of container.env) {
    if (fieldRef?.fieldPath === 'status.podIP') env[name] = podIp;
    else if (fieldRef)
      env[name] = metadata.labels[/^metadata\.labels\['(.+)'\]$/.exec(fieldRef.fieldPath)[1]];
    else if (!secretKeyRef) env[name] = expand(value);
    else if (secretKeyRef.name !== 'fleet-twin-secrets') missing(secretKeyRef.name);
    else if (secretKeyRef.key in secret) env[name] = secret[secretKeyRef.key];
    else if (!secretKeyRef.optional) missing(secretKeyRef.key);
  }
  return { ...container, env, args: container.args?.map(expand) };
}

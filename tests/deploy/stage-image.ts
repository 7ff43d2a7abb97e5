import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, delimiter, join, posix, relative } from 'node:path';
import { promisify } from 'node:util';

const ROOT = join(__dirname, '..', '..');

export interface StagedImage {
  /** The image's working directory. Run its commands there. */
  directory: string;
  entrypoint: string[];
  /** The arguments that follow the entry point unless others are given. */
  command: string[];
  /** Only what ENV sets, so it has no PATH. */
  env: Record<string, string>;
  healthCommand: string[];
  user: string;
  ports: number[];
  /** The image that each stage starts from. This machine stands in for them. */
  bases: string[];
  remove(): void;
}

/**
 * Follows the Dockerfile without a container: each stage is a temporary directory, and RUN uses this machine's
 * shell and Node. It refuses what it cannot follow faithfully.
 */
export async function stageImage(context = ROOT): Promise<StagedImage> {
  const scratch = mkdtempSync(join(tmpdir(), 'fleet-twin-image-'));
  const remove = () => rmSync(scratch, { recursive: true, force: true });
  const isSent = readDockerignore(context);
  const stages = [];
  try {
    for (const [keyword, text] of readInstructions(context)) {
      const stage = stages.at(-1);
      const words = text.split(/\s+/);
      if (keyword === 'FROM') {
        const root = mkdtempSync(join(scratch, 'stage-'));
        stages.push({ base: words[0], name: words[2], root, workdir: '/', env: {}, command: [] });
      } else if (keyword === 'WORKDIR') {
        stage.workdir = posix.resolve(stage.workdir, text);
        mkdirSync(pathIn(stage), { recursive: true });
      } else if (keyword === 'COPY' && words[0].startsWith('--from=')) {
        const { root } = stages.find(({ name }) => `--from=${name}` === words[0]);
        copy(root, words.slice(1), stage, () => true);
      } else if (keyword === 'COPY') copy(context, words, stage, isSent);
      else if (keyword === 'RUN') await runStep(text, stage);
      else if (keyword === 'ENV') Object.assign(stage.env, Object.fromEntries(words.map(readPair)));
      else if (keyword === 'USER') stage.user = text;
      else if (keyword === 'EXPOSE') stage.ports = words.map(Number);
      else if (keyword === 'HEALTHCHECK')
        stage.healthCommand = JSON.parse(text.replace(/^(--\S+\s+)*CMD/, ''));
      else if (keyword === 'ENTRYPOINT') stage.entrypoint = JSON.parse(text);
      else if (keyword === 'CMD') stage.command = JSON.parse(text);
      else throw new Error(`Dockerfile: ${keyword} cannot be staged.`);
    }
  } catch (error) {
    remove();
    throw error;
  }
  const last = stages.at(-1);
  for (const { root } of stages.slice(0, -1)) rmSync(root, { recursive: true });
  const { entrypoint, command, env, healthCommand, user, ports } = last;
  const bases = stages.map(({ base }) => base);
  return { directory: pathIn(last), entrypoint, command, env, healthCommand, user, ports, bases, remove };
}

/** Whether a path reaches the builder. The last pattern that matches it, or a directory above it, decides. */
export function readDockerignore(context = ROOT): (path: string) => boolean {
  const wildcards = { '**/': '(.*/)?', '*': '[^/]*', '.': '\\.' };
  const rules = linesOf(join(context, '.dockerignore')).map((line) => {
    const glob = line.replace(/^!/, '');
    if (!/^(\*\*\/|\*(?!\*)|[\w./-])+$/.test(glob))
      throw new Error(`.dockerignore: ${line} cannot be staged.`);
    const source = glob.replace(/\*\*\/|[*.]/g, (wildcard) => wildcards[wildcard]);
    return { admits: glob !== line, pattern: new RegExp(`^${source}(/|$)`) };
  });
  return (path) => rules.findLast(({ pattern }) => pattern.test(path))?.admits ?? true;
}

function linesOf(file) {
  const lines = readFileSync(file, 'utf8').split('\n');
  return lines.map((line) => line.trim()).filter((line) => line && !line.startsWith('#'));
}

function readInstructions(context) {
  const joined = linesOf(join(context, 'Dockerfile')).join('\n').replaceAll('\\\n', '');
  return joined.split('\n').map((line) => /^(\w+)\s+(.*)$/.exec(line).slice(1));
}

function readPair(word) {
  if (!/^\w+=[^"'$\\]*$/.test(word)) throw new Error(`Dockerfile: ENV ${word} cannot be staged.`);
  return word.split(/=(.*)/, 2);
}

function pathIn({ root, workdir }, path = '.') {
  return join(root, posix.resolve(workdir, path));
}

function copy(root, words, stage, isSent) {
  const destination = words.at(-1);
  const filter = (path) => isSent(relative(root, path));
  for (const word of words.slice(0, -1)) {
    if (/^--|[*?$]/.test(word)) throw new Error(`Dockerfile: COPY ${word} cannot be staged.`);
    const source = join(root, posix.resolve('/', word));
    if (!filter(source)) throw new Error(`Dockerfile: COPY needs ${word}, which .dockerignore leaves out.`);
    const keepsName = destination.endsWith('/') && statSync(source).isFile();
    const target = pathIn(stage, keepsName ? destination + basename(source) : destination);
    cpSync(source, target, { recursive: true, verbatimSymlinks: true, filter });
  }
}

async function runStep(script, stage) {
  if (/(^|[\s='"<>])(\/|~|\.\.)/.test(script))
    throw new Error(`Dockerfile: RUN ${script} names a path outside its directory, so it cannot be staged.`);
  // npm and Jest set variables, and put the checkout's tools on the PATH, which a builder would not have.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|cache|userconfig)$)|NODE_(ENV|PATH|OPTIONS)$)/.test(name),
  );
  const paths = process.env.PATH.split(delimiter).filter((path) => !path.endsWith('node_modules/.bin'));
  const env = {
    ...Object.fromEntries(inherited),
    PATH: paths.join(delimiter),
    npm_config_prefer_offline: 'true',
    ...stage.env,
  };
  await promisify(execFile)('sh', ['-c', script], { cwd: pathIn(stage), env });
}

import { InputError, readInteger, within } from '@fleet-twin/events';
import type { FleetList } from '@fleet-twin/gateway-service';
import type { Trend } from '@fleet-twin/history';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFile, stat } from 'node:fs/promises';
import { isIPv6 } from 'node:net';
import { resolve } from 'node:path';
import { Api } from '../connection/api';
import { holdOrFindServer, loadEmbedded, startInstalled } from '../connection/connect';
import type { Context } from '../context';
import { errorCode } from '../failure';
import { note, print } from '../terminal/output';
import { examplePath } from './examples';
import { describeRun } from './run-report';
import { runScenario } from './simulate';
import { describeTrend } from './trends';

export interface ServeOptions {
  readonly host: string;
  readonly port: string;
  readonly example?: string;
  readonly firmwareDir?: string;
}

const LISTEN_PROBLEMS: Record<string, string> = {
  EADDRINUSE: 'another program is using that port. Choose another with --port.',
  EACCES: 'that port needs more privileges. Choose one above 1023 with --port.',
  EADDRNOTAVAIL: 'this machine does not have that address. Check --host.',
  ENOTFOUND: 'that name is not known. Check --host.',
};

/** Addresses that mean "all", and the one of them that a client on this machine should use. */
const WILDCARDS: Record<string, string> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

export async function serve(context: Context, { host, example, ...options }: ServeOptions): Promise<void> {
  const { directory, signal, token } = context;
  if (context.options.url !== undefined)
    throw new InputError('--url names a server to use. To choose where to serve, give --host and --port.');
  const wantedPort = within('--port', () => readInteger(options.port, 0, 65535));
  const scenario =
    example === undefined ? undefined : { name: example, bytes: await readFile(examplePath(example)) };
  const firmwareDirectory = options.firmwareDir ? await existingDirectory(options.firmwareDir) : undefined;
  const key = randomBytes(32).toString('hex');
  const access = new (await loadEmbedded()).AccessPolicy({ host, token, localKey: key });

  const other = await holdOrFindServer(directory, signal);
  if (other)
    throw new Error(
      `The server at ${other.url} already holds ${directory.path}. Use it, or give another --data-dir.`,
    );
  const embedded = await startInstalled(directory, { access, token, firmwareDirectory });
  try {
    const port = await embedded.listen(host, wantedPort).catch((error: unknown) => {
      const problem = LISTEN_PROBLEMS[errorCode(error)];
      throw problem ? new Error(`Cannot listen on ${host}:${wantedPort}: ${problem}`) : error;
    });
    const address = WILDCARDS[host] ?? host;
    const url = `http://${isIPv6(address) ? `[${address}]` : address}:${port}`;
    directory.announceServer({ url, instance: embedded.instance, key });

    if (scenario) {
      const story = await showExample(new Api(embedded.transport), scenario.name, scenario.bytes, signal);
      if (context.options.json) note(...story);
      else print(story);
    }
    context.answer({ url, dataDir: directory.path }, () => [
      `Serving ${directory.path} at ${url}. Ctrl-C stops it.`,
      `  ${url}/api/fleets${scenario ? `/${scenario.name}/state` : ''}`,
      `  ${url}/api/openapi.json`,
    ]);
    if (!signal.aborted) await once(signal, 'abort');
  } finally {
    directory.withdrawServer();
    await embedded.close();
    directory.release();
  }
}

async function existingDirectory(path: string): Promise<string> {
  const found = await stat(path).catch(() => undefined);
  if (found?.isDirectory()) return resolve(path);
  throw new InputError(`--firmware-dir: ${path} is not a directory.`);
}

/** Simulates an example into a fleet of its name, unless that has been done, and tells what happened. */
async function showExample(
  api: Api,
  fleet: string,
  scenario: Uint8Array,
  signal: AbortSignal,
): Promise<string[]> {
  const existing = (await api.get<FleetList>(['fleets'])).fleets.find(({ name }) => name === fleet);
  const intro =
    existing?.state === 'ready'
      ? [`The fleet ${fleet} is stored already. To simulate it afresh, first run: fleet-twin delete ${fleet}`]
      : describeRun(await runScenario(api, fleet, scenario, { fleet, replace: true }, signal));
  const trend = await api.get<Trend>(['fleets', fleet, 'trends'], { by: 'status' });
  return [...intro, '', ...describeTrend(trend), ''];
}

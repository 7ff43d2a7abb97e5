import { DEFAULT_FLEET, InputError, readInteger, within } from '@fleet-twin/events';
import type { FleetList, LiveStarted } from '@fleet-twin/gateway-service';
import type { Trend } from '@fleet-twin/history';
import { once } from 'node:events';
import { readFile, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { type Api, urlOf } from '../connection/api';
import { holdOrFindServer } from '../connection/connect';
import { serverAccess, startServer } from '../connection/server';
import type { Context } from '../context';
import { ApiError } from '../failure';
import { note, print, warn } from '../terminal/output';
import { examplePath } from './examples';
import { describeRun } from './run-report';
import { runScenario } from './simulate';
import { describeTrend } from './trends';

export interface ServeOptions {
  readonly host: string;
  readonly port: string;
  readonly example?: string;
  readonly live?: string;
  readonly firmwareDir?: string;
}

export async function serve(
  context: Context,
  { host, example, live, ...options }: ServeOptions,
): Promise<void> {
  const { directory, signal, token } = context;
  if (context.options.url !== undefined)
    throw new InputError('--url names a server to use. To choose where to serve, give --host and --port.');
  const port = within('--port', () => readInteger(options.port, 0, 65535));
  const [shown, running] = await Promise.all([example, live].map(readExample));
  const firmwareDirectory = options.firmwareDir ? await existingDirectory(options.firmwareDir) : undefined;
  const access = await serverAccess(host, token);

  const other = await holdOrFindServer(directory, signal);
  if (other)
    throw new Error(
      `The server at ${other.url} already holds ${directory.path}. Use it, or give another --data-dir.`,
    );
  const server = await startServer(directory, access, { port, firmwareDirectory });
  try {
    const { api, url } = server;
    const tell = (story: string[]) => (context.options.json ? note(...story) : print(story));
    if (shown) tell(await showExample(api, shown.name, shown.bytes, signal));
    if (running && !signal.aborted) tell(await leaveRunning(api, running.name, running.bytes));
    context.answer({ url, dataDir: directory.path }, () => [
      `Serving ${directory.path} at ${url}. Ctrl-C stops it.`,
      `  ${url}/api/fleets${shown ? `/${shown.name}/state` : ''}`,
      `  ${url}/api/openapi.json`,
    ]);
    if (!signal.aborted) await once(signal, 'abort');
  } finally {
    await server.close();
  }
}

async function readExample(
  name: string | undefined,
): Promise<{ name: string; bytes: Uint8Array } | undefined> {
  return name === undefined ? undefined : { name, bytes: await readFile(examplePath(name)) };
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

/** Runs an example live as the default fleet. It replaces nothing but an earlier live run. */
async function leaveRunning(api: Api, file: string, body: Uint8Array): Promise<string[]> {
  const { fleets } = await api.get<FleetList>(['fleets']);
  const replace = fleets.find(({ name }) => name === DEFAULT_FLEET)?.source === 'live';
  try {
    const url = urlOf(['fleets', DEFAULT_FLEET, 'live'], { file, replace });
    warn(...(await api.send<LiveStarted>({ method: 'POST', url, body })).warnings);
  } catch (error) {
    if (!(error instanceof ApiError && error.detail.code === 'conflict')) throw error;
    return [`No live fleet was started, as the fleet ${DEFAULT_FLEET} holds other events.`, ''];
  }
  return [
    `The fleet ${DEFAULT_FLEET} is running live${replace ? ', in the place of its last run' : ''}. In another terminal, try:`,
    `  fleet-twin live inject ${DEFAULT_FLEET} network-outage for=1m share=30%`,
    `  fleet-twin config set ${DEFAULT_FLEET} settings '{"reportEverySeconds":60}'`,
    `  fleet-twin config drift ${DEFAULT_FLEET} settings`,
    `  fleet-twin timing ${DEFAULT_FLEET}`,
    '',
  ];
}

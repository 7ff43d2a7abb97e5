import type { IncidentList } from '@fleet-twin/analysis';
import { DEFAULT_FLEET, InputError } from '@fleet-twin/events';
import type { FleetList, LiveStarted } from '@fleet-twin/gateway-service';
import type { Trend } from '@fleet-twin/history';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { readClusterSettings, SERVER_SETTINGS, wantsCluster } from '../cluster/settings';
import { type Api, urlOf } from '../connection/api';
import { holdOrFindServer, loadEmbedded } from '../connection/connect';
import { joinCluster, type Served, type ServerSettings, startServer } from '../connection/server';
import type { Context } from '../context';
import { ApiError } from '../failure';
import { isLogging, note, print, warn } from '../terminal/output';
import { examplePath } from './examples';
import { describeIncidents } from './incidents/list';
import { describeRun } from './run-report';
import { readServeOptions, type ServeOptions } from './serve-settings';
import { runScenario } from './simulate';
import { describeTrend } from './trends';

export async function serve(context: Context, options: ServeOptions): Promise<void> {
  const { directory, signal } = context;
  if (context.options.url !== undefined)
    throw new InputError('--url names a server to use. To choose where to serve, give --host and --port.');
  const { services, ...settings } = await readServeOptions(options, context.token);
  const [shown, running] = await Promise.all([options.example, options.live].map(readExample));
  const cluster = services || wantsCluster() ? readClusterSettings() : undefined;
  const server = cluster
    ? await joinCluster(cluster, settings, { services, patient: true, signal }).catch((error: unknown) => {
        // To be stopped while it waits for its servers is as ordinary an end as any.
        if (error !== signal.reason) throw error;
      })
    : await serveDirectory(context, settings);
  if (!server) return;
  try {
    const { api, url } = server;
    const tell = (story: string[]) => (context.options.json || isLogging() ? note(...story) : print(story));
    if (shown) tell(await showExample(api, shown.name, shown.bytes, signal));
    if (running && !signal.aborted) tell(await leaveRunning(api, running.name, running.bytes));
    const what = cluster ? `${services?.join(', ') ?? 'every service'} of a cluster` : directory.path;
    const use =
      services?.includes('gateway') === false ? 'It has /ready and /metrics' : 'Open it for the dashboard';
    if (isLogging()) note(`Serving ${what} at ${url}.`);
    context.answer(
      cluster
        ? { url, services: services ?? (await loadEmbedded()).SERVICE_NAMES }
        : { url, dataDir: directory.path },
      () => (isLogging() ? [] : [`Serving ${what} at ${url}`, `${use}. Ctrl-C stops it.`]),
    );
    const cause = signal.aborted ? undefined : await Promise.race([server.broken, once(signal, 'abort')]);
    if (cause instanceof Error)
      throw new Error(`A consumer has stopped for good, so the process ends. ${cause.message}`);
  } finally {
    await server.close();
  }
}

async function serveDirectory({ directory, signal }: Context, settings: ServerSettings): Promise<Served> {
  for (const name of SERVER_SETTINGS)
    if (process.env[name]?.trim()) warn(`${name} is not used, as KAFKA_BROKERS is not set.`);
  const other = await holdOrFindServer(directory, signal);
  if (!other) return startServer(directory, settings);
  throw new Error(
    `The server at ${other.url} already holds ${directory.path}. Use it, or give another --data-dir.`,
  );
}

async function readExample(
  name: string | undefined,
): Promise<{ name: string; bytes: Uint8Array } | undefined> {
  return name === undefined ? undefined : { name, bytes: await readFile(examplePath(name)) };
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
  const incidents = await api.get<IncidentList>(['fleets', fleet, 'incidents']);
  return [...intro, '', ...describeTrend(trend), '', ...describeIncidents(incidents), ''];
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

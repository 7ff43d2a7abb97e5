import type { ServiceName } from '@fleet-twin/service-kit';
import { randomBytes } from 'node:crypto';
import type { ClusterSettings } from '../cluster/settings';
import type { ApplicationSettings } from './application';
import { type Connection, loadEmbedded } from './connect';
import type { DataDirectory } from './data-directory';
import { localUrl } from './listening';

export interface Serving {
  readonly host: string;
  readonly port: number;
  readonly token: string | undefined;
  /** How long the history keeps events. Without it, for ever. */
  readonly retentionUs?: number | undefined;
}

export interface Served extends Connection {
  readonly url: string;
  /** Resolves with the cause if a consumer stops for good. */
  readonly broken: Promise<Error>;
}

export interface ServerSettings extends Serving, ApplicationSettings {
  /** Accepted in the place of the token. */
  readonly key: string;
}

/** Throws if the host needs a token and there is none. */
export async function withAccess<Given extends Serving>(given: Given): Promise<Given & ServerSettings> {
  const key = randomBytes(32).toString('hex');
  return { ...given, key, access: new (await loadEmbedded()).AccessPolicy({ ...given, localKey: key }) };
}

/** Serves a directory that this process holds, and tells other commands where. Closing it lets the directory go. */
export async function startServer(directory: DataDirectory, settings: ServerSettings): Promise<Served> {
  const { host, port, key, retentionUs } = settings;
  const embedded = await (await loadEmbedded()).startEmbedded(directory, settings);
  const close = async () => {
    directory.withdrawServer();
    await embedded.close();
    directory.release();
  };
  try {
    const url = localUrl(host, await embedded.serve(host, port, retentionUs));
    directory.announceServer({ url, instance: embedded.instance, key });
    return { url, api: embedded.api, broken: new Promise(() => undefined), close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Runs services as a process of a cluster. By default, all of them. */
export async function joinCluster(
  cluster: ClusterSettings,
  settings: ServerSettings,
  how: {
    readonly services?: readonly ServiceName[] | undefined;
    readonly patient: boolean;
    readonly signal: AbortSignal;
  },
): Promise<Served> {
  const services = how.services ?? (await loadEmbedded()).SERVICE_NAMES;
  return (await import('../cluster/process')).startClusterProcess({ ...settings, ...how, cluster, services });
}

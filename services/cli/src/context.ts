import { InputError, quote, readFleetName, within } from '@fleet-twin/events';
import { findGateway } from './cluster/find-gateway';
import { readClusterSettings, wantsCluster } from './cluster/settings';
import type { Api } from './connection/api';
import { connect, type Connection, connectTo, holdOrFindServer, runningServer } from './connection/connect';
import { DataDirectory } from './connection/data-directory';
import { joinCluster, startServer, withAccess } from './connection/server';
import { ApiError, Exit } from './failure';
import { note, print, printJson } from './terminal/output';

export interface CommonOptions {
  readonly dataDir: string;
  readonly url?: string | undefined;
  readonly json?: boolean;
}

/** What a running command has: its way to the API, its way to answer, and the signal of Ctrl-C. */
export class Context {
  exitCode: number = Exit.success;
  answered = false;
  readonly token = process.env.FLEET_TWIN_TOKEN?.trim() || undefined;
  readonly directory: DataDirectory;
  private connection: Connection | undefined;

  constructor(
    readonly options: CommonOptions,
    readonly signal: AbortSignal,
  ) {
    if (options.dataDir === '') throw new InputError('--data-dir: must not be empty.');
    this.directory = new DataDirectory(options.dataDir);
  }

  /** False if nothing has ever been stored. Only a command that writes should then make the directory. */
  get hasData(): boolean {
    return this.options.url !== undefined || wantsCluster() || this.directory.isInUse();
  }

  async api(): Promise<Api> {
    this.connection ??=
      (await this.running()) ??
      (wantsCluster() ? await this.ownServer() : await connect(this.directory, this.signal));
    return this.connection.api;
  }

  /** The server that was named, or that holds the directory, or else a gateway of the cluster. */
  async running(): Promise<Connection | undefined> {
    if (this.options.url !== undefined) return connectTo(this.options.url, this.token);
    const server = this.directory.isInUse() ? await runningServer(this.directory) : undefined;
    if (server) return connectTo(server.url, server.key);
    const url = wantsCluster() ? await findGateway(readClusterSettings()) : undefined;
    return url === undefined ? undefined : connectTo(url, this.token);
  }

  /**
   * The API of a server, for a command that runs for long. If there is none, this process becomes one on a free
   * port, so that other commands can work meanwhile.
   */
  async server(): Promise<Api> {
    this.connection ??= (await this.running()) ?? (await this.ownServer());
    return this.connection.api;
  }

  /** The API, for a command on a fleet that should exist. */
  apiFor(fleet: string): Promise<Api> {
    checkFleetName(fleet);
    if (this.hasData) return this.api();
    const message = `There is no fleet ${quote(fleet)}, as ${this.directory.path} holds no data. Simulate or import one, or set --data-dir.`;
    throw new ApiError({ code: 'not-found', message });
  }

  /** Prints the command's one result. */
  answer<Result>(result: Result, readable: (result: Result) => string[]): void {
    this.answered = true;
    if (this.options.json) printJson(result);
    else print(readable(result));
  }

  async close(): Promise<void> {
    await this.connection?.close();
  }

  private async ownServer(): Promise<Connection> {
    const { directory, signal, token } = this;
    const other = wantsCluster() ? undefined : await holdOrFindServer(directory, signal);
    if (other) return connectTo(other.url, other.key);
    const settings = await withAccess({ host: '127.0.0.1', port: 0, token });
    if (wantsCluster())
      note('No process of the cluster is running, so this command runs the services itself.');
    const own = wantsCluster()
      ? await joinCluster(readClusterSettings(), settings, { patient: false, signal })
      : await startServer(directory, settings);
    if (!wantsCluster()) note(`Serving ${directory.path} at ${own.url} while the fleet runs.`);
    return { api: connectTo(own.url, settings.key).api, close: () => own.close() };
  }
}

export function checkFleetName(name: string): void {
  within('fleet', () => readFleetName(name));
}

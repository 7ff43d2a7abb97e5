import { InputError, quote, readFleetName, within } from '@fleet-twin/events';
import type { Api } from './connection/api';
import { connect, type Connection, connectTo, holdOrFindServer } from './connection/connect';
import { DataDirectory } from './connection/data-directory';
import { serverAccess, startServer } from './connection/server';
import { ApiError, Exit } from './failure';
import { note, print, printJson } from './terminal/output';

export interface CommonOptions {
  readonly dataDir: string;
  readonly url?: string;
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
    return this.options.url !== undefined || this.directory.isInUse();
  }

  async api(): Promise<Api> {
    const { url } = this.options;
    this.connection ??=
      url === undefined ? await connect(this.directory, this.signal) : connectTo(url, this.token);
    return this.connection.api;
  }

  /**
   * The API of a server, for a command that runs for long. If there is none, this process becomes one on a free
   * port, so that other commands can work meanwhile.
   */
  async server(): Promise<Api> {
    const { directory, signal, token } = this;
    if (this.options.url !== undefined) return this.api();
    const other = await holdOrFindServer(directory, signal);
    const own = other
      ? undefined
      : await startServer(directory, await serverAccess('127.0.0.1', token), { port: 0 });
    if (own) note(`Serving ${directory.path} at ${own.url} while the fleet runs.`);
    const { url, key } = other ?? own!;
    this.connection = { api: connectTo(url, key).api, close: async () => own?.close() };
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
}

export function checkFleetName(name: string): void {
  within('fleet', () => readFleetName(name));
}

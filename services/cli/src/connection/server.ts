import type { AccessPolicy } from '@fleet-twin/service-kit';
import { randomBytes } from 'node:crypto';
import { isIPv6 } from 'node:net';
import { errorCode } from '../failure';
import { Api } from './api';
import { type Connection, loadEmbedded, startInstalled } from './connect';
import type { DataDirectory, ServerNote } from './data-directory';

const LISTEN_PROBLEMS: Record<string, string> = {
  EADDRINUSE: 'another program is using that port. Choose another with --port.',
  EACCES: 'that port needs more privileges. Choose one above 1023 with --port.',
  EADDRNOTAVAIL: 'this machine does not have that address. Check --host.',
  ENOTFOUND: 'that name is not known. Check --host.',
};

/** Addresses that mean "all", and the one of them that a client on this machine should use. */
const WILDCARDS: Record<string, string> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

export interface ServerAccess {
  readonly host: string;
  readonly token: string | undefined;
  readonly key: string;
  readonly access: AccessPolicy;
}

/** Throws if the host needs a token and there is none. */
export async function serverAccess(host: string, token: string | undefined): Promise<ServerAccess> {
  const key = randomBytes(32).toString('hex');
  return {
    host,
    token,
    key,
    access: new (await loadEmbedded()).AccessPolicy({ host, token, localKey: key }),
  };
}

/** Serves a directory that this process holds, and tells other commands where. Closing it lets the directory go. */
export async function startServer(
  directory: DataDirectory,
  { host, token, key, access }: ServerAccess,
  {
    port: wantedPort,
    firmwareDirectory,
  }: { readonly port: number; readonly firmwareDirectory?: string | undefined },
): Promise<Connection & ServerNote> {
  const embedded = await startInstalled(directory, { access, token, firmwareDirectory });
  const close = async () => {
    directory.withdrawServer();
    await embedded.close();
    directory.release();
  };
  try {
    await embedded.checkKey();
    const port = await embedded.listen(host, wantedPort).catch((error: unknown) => {
      const problem = LISTEN_PROBLEMS[errorCode(error)];
      throw problem ? new Error(`Cannot listen on ${host}:${wantedPort}: ${problem}`) : error;
    });
    const address = WILDCARDS[host] ?? host;
    const note = {
      url: `http://${isIPv6(address) ? `[${address}]` : address}:${port}`,
      instance: embedded.instance,
      key,
    };
    directory.announceServer(note);
    return { ...note, api: new Api(embedded.transport), close };
  } catch (error) {
    await close();
    throw error;
  }
}

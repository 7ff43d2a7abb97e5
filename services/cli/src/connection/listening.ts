import { isIPv6 } from 'node:net';
import { errorCode } from '../failure';

/** Addresses that mean "all", and the one of them that a client on this machine should use. */
const WILDCARDS: Record<string, string> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

/** Words a failure to listen. `setting` is the one that chooses the port. */
export function listening<T>(
  host: string,
  port: number,
  setting: string,
  listen: () => Promise<T>,
): Promise<T> {
  const problems: Record<string, string> = {
    EADDRINUSE: `another program is using that port. Choose another with ${setting}.`,
    EACCES: `that port needs more privileges. Choose one above 1023 with ${setting}.`,
    EADDRNOTAVAIL: 'this machine does not have that address. Check --host.',
    ENOTFOUND: 'that name is not known. Check --host.',
  };
  return listen().catch((error: unknown) => {
    const problem = problems[errorCode(error)];
    throw problem ? new Error(`Cannot listen on ${host}:${port}: ${problem}`) : error;
  });
}

export function urlAt(scheme: 'http' | 'ws', address: string, port: number): string {
  return `${scheme}://${isIPv6(address) ? `[${address}]` : address}:${port}`;
}

export function localUrl(host: string, port: number): string {
  return urlAt('http', WILDCARDS[host] ?? host, port);
}

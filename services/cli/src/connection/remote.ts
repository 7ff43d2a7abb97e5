import { InputError, quote } from '@fleet-twin/events';
import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import { text } from 'node:stream/consumers';
import { ApiError, errorCode } from '../failure';
import type { Transport } from './api';
import type { ServerNote } from './data-directory';

const HEALTH_TIMEOUT_MS = 5000;

/** Not `fetch`, which refuses some ports, and gives up on an answer after five minutes. */
export function remoteTransport(address: string, token?: string, signal?: AbortSignal): Transport {
  const base = /^https?:\/\//i.test(address) && URL.canParse(address) ? new URL(address) : undefined;
  if (!base)
    throw new InputError(`--url: ${quote(address)} is not a URL. Write it like http://127.0.0.1:4680.`);
  const root = base.origin + base.pathname.replace(/\/$/, '');
  const { request } = base.protocol === 'https:' ? https : http;
  const authorization = token ? { authorization: `Bearer ${token}` } : undefined;
  return async ({ method, url, headers, body }) => {
    try {
      const sent = request(root + url, { method, headers: { ...headers, ...authorization }, signal }).end(
        body,
      );
      // A server that refuses a body early may answer, and then break the connection while it is being sent.
      sent.on('error', () => undefined);
      const [response] = (await once(sent, 'response')) as [http.IncomingMessage];
      return { status: response.statusCode!, text: await text(response) };
    } catch (error) {
      const message = `The server at ${root} did not answer (${errorCode(error)}). Is it running?`;
      throw new ApiError({ code: 'unavailable', message });
    }
  };
}

/** Whether the note's server is up, and not another program that has since taken its port. */
export async function isAlive({ url, instance }: Omit<ServerNote, 'key'>): Promise<boolean> {
  try {
    const transport = remoteTransport(url, undefined, AbortSignal.timeout(HEALTH_TIMEOUT_MS));
    const health = JSON.parse((await transport({ method: 'GET', url: '/health' })).text) as {
      instance?: unknown;
    };
    return health.instance === instance;
  } catch {
    return false;
  }
}

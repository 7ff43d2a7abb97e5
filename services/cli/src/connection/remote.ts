import { InputError, quote } from '@fleet-twin/events';
import { ApiError, errorCode } from '../failure';
import type { Transport } from './api';
import type { ServerNote } from './data-directory';

const HEALTH_TIMEOUT_MS = 5000;

export function remoteTransport(address: string, token: string | undefined): Transport {
  const base = /^https?:\/\//i.test(address) && URL.canParse(address) ? new URL(address) : undefined;
  if (!base)
    throw new InputError(`--url: ${quote(address)} is not a URL. Write it like http://127.0.0.1:4680.`);
  const root = base.origin + base.pathname.replace(/\/$/, '');
  return async ({ method, url, headers, body }) => {
    try {
      const authorization = token ? { authorization: `Bearer ${token}` } : undefined;
      const response = await fetch(root + url, {
        method,
        body,
        headers: { ...headers, ...authorization },
        redirect: 'manual',
      });
      return { status: response.status, text: await response.text() };
    } catch (error) {
      const { cause } = error as { cause?: Error };
      const message = `The server at ${root} did not answer (${errorCode(cause) || cause?.message || 'bad request'}). Is it running?`;
      throw new ApiError({ code: 'unavailable', message });
    }
  };
}

/** Whether the note's server is up, and not another program that has since taken its port. */
export async function isAlive({ url, instance }: ServerNote): Promise<boolean> {
  try {
    const response = await fetch(`${url}/health`, { signal: AbortSignal.timeout(HEALTH_TIMEOUT_MS) });
    return ((await response.json()) as { instance?: unknown }).instance === instance;
  } catch {
    return false;
  }
}

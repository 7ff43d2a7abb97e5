import type { ErrorCode, ErrorDetail } from '@fleet-twin/service-kit';
import { type Params, queryOf } from '../place/params';
import { keptStore, Store } from '../store';

/** It stays in its tab, and never goes into a URL. */
export const token = keptStore('sessionStorage', 'token');

/** How the last request went: `away` if no server answered, and `locked` if it wants a token. */
export const contact = new Store<'fine' | 'away' | 'locked'>('fine');

export class ApiError extends Error {
  constructor(
    readonly code: ErrorCode | 'unreachable',
    message: string,
    /** The whole response, where it says more than the error does. */
    readonly body?: Blob,
  ) {
    super(message);
  }

  /** Whether the same request may well succeed later. */
  get isPassing(): boolean {
    return this.code === 'unreachable' || this.code === 'unavailable';
  }
}

/** The segments after /api. */
export type Path = readonly string[];

export interface Sending {
  readonly method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  readonly query?: Params;
  readonly body?: BodyInit;
  readonly headers?: Record<string, string>;
  readonly signal?: AbortSignal;
}

export function apiUrl(path: Path, query: Params = {}): URL {
  const url = new URL(`api/${path.map(encodeURIComponent).join('/')}`, document.baseURI);
  url.search = queryOf(query);
  return url;
}

/** A header holds only Latin-1, so the token's bytes go as Base64. */
export function inBase64(text: string): string {
  return btoa(String.fromCharCode(...new TextEncoder().encode(text)));
}

function unreachable(): ApiError {
  contact.set('away');
  return new ApiError('unreachable', 'The server is not answering. Check that it is running, and try again.');
}

/** Resolves with the body of a response that is not an error. */
export async function request(path: Path, { query, headers, ...sending }: Sending = {}): Promise<Blob> {
  const offered = token.get();
  const authorization = offered && { authorization: `Basic ${inBase64(`:${offered}`)}` };
  let response: Response, body: Blob;
  try {
    response = await fetch(apiUrl(path, query), { ...sending, headers: { ...headers, ...authorization } });
    body = await response.blob();
  } catch (error) {
    throw sending.signal?.aborted ? error : unreachable();
  }
  const detail = response.ok ? undefined : await errorIn(body);
  // An error that is not ours comes from a proxy in front of the server.
  if (!detail && response.status >= 502) throw unreachable();
  if (offered === token.get()) contact.set(response.status === 401 ? 'locked' : 'fine');
  if (response.ok) return body;
  throw new ApiError(
    detail?.code ?? 'internal',
    detail?.message ?? `The server answered ${response.status}.`,
    body,
  );
}

async function errorIn(body: Blob): Promise<ErrorDetail | undefined> {
  try {
    return (JSON.parse(await body.text()) as { error?: ErrorDetail }).error;
  } catch {
    return undefined;
  }
}

export async function ask<Answer>(path: Path, sending?: Sending): Promise<Answer> {
  return JSON.parse(await (await request(path, sending)).text()) as Answer;
}

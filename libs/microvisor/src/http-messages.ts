import type { HttpResult } from '@fleet-twin/events';

export interface HttpMessage {
  readonly method: string;
  readonly url: string;
  /** Each is `Name: value`. */
  readonly headers: readonly string[];
  readonly body: Uint8Array;
  readonly timeoutMs: number;
}

export interface HttpReply {
  readonly statusCode: number;
  readonly headers: readonly Uint8Array[];
  readonly body: Uint8Array;
}

export type HttpFailure = Exclude<HttpResult, 'OK'>;

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'DELETE', 'PATCH', 'OPTIONS'];
/** A token as HTTP defines it, a colon, and a value with no control character but tab. */
const HEADER = /^[\w!#$%&'*+.^`|~-]+:[\t\P{Cc}]*$/u;
const TIMEOUT_MS_MIN = 5000;
const TIMEOUT_MS_MAX = 10_000;

/** Why the cloud would not make this request. The device learns of it only from the reply. */
export function httpRefusal({ method, url, headers, timeoutMs }: HttpMessage): HttpFailure | undefined {
  if (!/^https:\/\//i.test(url)) return 'UNSUPPORTEDURISCHEME';
  if (!METHODS.includes(method)) return 'UNSUPPORTEDMETHOD';
  if (!headers.every((header) => HEADER.test(header))) return 'INVALIDHEADERS';
  if (timeoutMs < TIMEOUT_MS_MIN || timeoutMs > TIMEOUT_MS_MAX) return 'INVALIDTIMEOUT';
  return /^https:\/\/[^\s/?#]\S*$/i.test(url) ? undefined : 'REQUESTFAILED';
}

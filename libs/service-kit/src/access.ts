import { InputError, quote } from '@fleet-twin/events';
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIPv4 } from 'node:net';
import { ServiceError } from './errors';

export interface AccessSettings {
  /** The address that the server binds. */
  readonly host: string;
  readonly token: string | undefined;
  /** A second token, which the server shares through its data directory with commands on the same machine. */
  readonly localKey?: string | undefined;
}

export function isLoopback(name: string): boolean {
  return (
    ['localhost', '::1', '[::1]'].includes(name.toLowerCase()) || (isIPv4(name) && name.startsWith('127.'))
  );
}

/** Decides who may talk to a server. */
export class AccessPolicy {
  constructor(private readonly settings: AccessSettings) {
    if (!isLoopback(settings.host) && !settings.token) {
      throw new InputError(
        `Other machines can reach ${quote(settings.host)}, so the server will not start there without a token. ` +
          'Set FLEET_TWIN_TOKEN to a long random value, or use 127.0.0.1.',
      );
    }
  }

  /** Stops web pages from using a visitor's browser to reach the server, directly or by DNS rebinding. */
  checkOrigin({ host = '', origin }: IncomingHttpHeaders): void {
    if (isLoopback(this.settings.host) && !isLoopback(host.replace(/:\d+$/, ''))) {
      throw new ServiceError(
        'forbidden',
        `The Host header ${quote(host)} is refused. Use localhost or 127.0.0.1.`,
      );
    }
    if (origin !== undefined && origin.replace(/^https?:\/\//, '').toLowerCase() !== host.toLowerCase()) {
      throw new ServiceError('forbidden', `Requests from the origin ${quote(origin)} are refused.`);
    }
  }

  /** True too if none is needed. */
  hasToken(headers: IncomingHttpHeaders): boolean {
    const { token, localKey } = this.settings;
    if (!token) return true;
    const offered = tokenIn(headers);
    return Boolean(offered && (sameSecret(offered, token) || (localKey && sameSecret(offered, localKey))));
  }

  checkToken(headers: IncomingHttpHeaders): void {
    if (this.hasToken(headers)) return;
    throw new ServiceError(
      'unauthorized',
      `The token is ${tokenIn(headers) ? 'wrong' : 'missing'}. Set FLEET_TWIN_TOKEN for a command, or send it as a Bearer token or the Basic password.`,
    );
  }
}

/** The user name and password of Basic authentication. */
export function basicCredentials({ authorization = '' }: IncomingHttpHeaders): {
  user?: string;
  password?: string;
} {
  const encoded = /^Basic +(.+)$/i.exec(authorization)?.[1] ?? '';
  // A fleet's name may have a colon, but a token is more likely to.
  const [, user, password] = /^([^:]*):(.*)$/s.exec(Buffer.from(encoded, 'base64').toString()) ?? [];
  return { user, password };
}

function tokenIn(headers: IncomingHttpHeaders): string | undefined {
  const bearer = /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
  // A browser cannot set the headers of a WebSocket, only its protocols.
  const offered = /(?:^|,) *bearer\.([\w-]+)/.exec(headers['sec-websocket-protocol'] ?? '')?.[1];
  return (
    bearer ?? basicCredentials(headers).password ?? (offered && Buffer.from(offered, 'base64url').toString())
  );
}

function sameSecret(a: string, b: string): boolean {
  const digest = (text: string) => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(a), digest(b));
}

import { networkInterfaces } from 'node:os';

/** The address at which other machines can reach a server that has bound `host`. */
export function advertisedFor(host: string): string {
  if (host !== '0.0.0.0' && host !== '::') return host;
  const outward = Object.values(networkInterfaces()).flatMap((addresses = []) =>
    addresses.filter(({ internal, scopeid }) => !internal && !scopeid),
  );
  const found = outward.find(({ family }) => family === 'IPv4') ?? (host === '::' ? outward[0] : undefined);
  return found?.address ?? '127.0.0.1';
}

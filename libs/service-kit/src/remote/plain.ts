import type { Methods } from '../peers/channel';
import type { ServiceName } from '../peers/peer';
import type { Peers } from '../peers/peers';
import type { Callback } from '../peers/references';

// Each file beside this one has both ends of one contract: the stand-in that a caller is given, and the methods
// that the service's process answers with.

/** For each method, which of the `Peers`' ways of calling it takes. One that goes to `all` returns nothing. */
export type Routes<Service> = Record<keyof Service, 'any' | 'once' | 'all'>;

export function standIn<Service>(peers: Peers, service: ServiceName, routes: Routes<Service>): Service {
  const methods = Object.entries<'any' | 'once' | 'all'>(routes).map(([method, route]) => [
    method,
    (...args: unknown[]) => peers[route](service, method, args),
  ]);
  return Object.fromEntries(methods) as Service;
}

export function namesIn<Service>(routes: Routes<Service>): (keyof Service & string)[] {
  return Object.keys(routes) as (keyof Service & string)[];
}

export function methodsOf<Service>(
  service: ServiceName,
  local: Service,
  names: readonly (keyof Service & string)[],
): Methods {
  const methods = local as Record<string, Callback>;
  return Object.fromEntries(names.map((name) => [`${service}.${name}`, methods[name]!.bind(local)]));
}

import { MILLISECOND_US, readChoice, readText, required, within } from '@fleet-twin/events';
import { CONFIG_SCOPES, CONFIG_STORES, type ConfigEntry, ConfigLookup } from '@fleet-twin/microvisor';
import { ConfigService, constant, HttpEndpoint, httpReply } from '@fleet-twin/simulation';
import type { BenchConfig, BenchOptions } from './bench';

const CAPACITY = { workers: 64, service: constant(20 * MILLISECOND_US) };

/** Unlike a scenario's, a value may be of any length. */
export function readConfigs(configs: readonly BenchConfig[]): ConfigEntry[] {
  return configs.map((config, index) =>
    within(`configs[${index}]`, () => ({
      scope: within('scope', () => readChoice(config.scope ?? 'ACCOUNT', CONFIG_SCOPES)),
      store: within('store', () => readChoice(config.store ?? 'CONFIG', CONFIG_STORES)),
      key: required({ ...config }, 'key', (key) => readText(key, Infinity)),
      value: required({ ...config }, 'value', String),
    })),
  );
}

export function configService(configs: () => readonly BenchConfig[]): ConfigService {
  return new ConfigService(CAPACITY, {
    find: (device, key) => new ConfigLookup(readConfigs(configs())).find(device, key),
  });
}

export function httpEndpoint(
  respond: BenchOptions['http'] = () => ({
    headers: { 'Content-Type': 'application/json' },
    body: '{"ok":true}',
  }),
): HttpEndpoint {
  return new HttpEndpoint({
    ...CAPACITY,
    latency: constant(0),
    errors: [],
    respond({ method, url, headers, body }) {
      const response = respond({ method, url, headers, body, text: new TextDecoder().decode(body) });
      return response === 'REQUESTFAILED'
        ? response
        : httpReply(response.statusCode ?? 200, response.body, response.headers);
    },
  });
}

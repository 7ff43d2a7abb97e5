import {
  CONFIG_SCOPES,
  CONFIG_STORES,
  InputError,
  isRecord,
  MILLISECOND_US,
  quote,
  readChoice,
  readInteger,
  readText,
  required,
  suggest,
  within,
} from '@fleet-twin/events';
import { type ConfigEntry, ConfigLookup, type HttpReply } from '@fleet-twin/microvisor';
import { ConfigService, constant, HttpEndpoint, httpReply } from '@fleet-twin/simulation';
import type { BenchConfig, BenchOptions, BenchResponse } from './bench';

const CAPACITY = { workers: 64, service: constant(20 * MILLISECOND_US) };

/** The bench is also used from JavaScript, where a misspelt key would else be ignored. */
export function refuseOthers(place: string, others: object, known: readonly string[]): void {
  const [key] = Object.keys(others);
  if (key !== undefined) throw new InputError(`${place}: ${quote(key)} is not known. ${suggest(key, known)}`);
}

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

/** Of two entries for one key, the later holds. */
export function configService(configs: () => readonly BenchConfig[]): ConfigService {
  return new ConfigService(CAPACITY, ({ id }, key) =>
    new ConfigLookup(readConfigs(configs()).reverse()).find(id, key),
  );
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
      return response === 'REQUESTFAILED' ? response : within('http', () => replyFrom(response));
    },
  });
}

function replyFrom(response: BenchResponse): HttpReply {
  const given: unknown = response;
  if (!isRecord(given) || 'then' in given)
    throw new InputError(
      "it must return { statusCode, headers, body } or 'REQUESTFAILED', and cannot be async.",
    );
  const { statusCode = 200, headers, body = '', ...others } = response;
  refuseOthers('its response', others, ['statusCode', 'headers', 'body']);
  if (typeof body !== 'string' && !ArrayBuffer.isView(body)) throw new InputError('a body is text or bytes.');
  return httpReply(
    within('statusCode', () => readInteger(statusCode, 100, 599)),
    body,
    headers,
  );
}

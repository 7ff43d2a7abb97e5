import {
  formatDuration,
  InputError,
  MINUTE_US,
  parseDuration,
  readChoice,
  readInteger,
  within,
} from '@fleet-twin/events';
import type { ServiceName } from '@fleet-twin/service-kit';
import type { LoggerService } from '@nestjs/common';
import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { wantsCluster } from '../cluster/settings';
import { loadEmbedded } from '../connection/connect';
import { type ServerSettings, withAccess } from '../connection/server';
import { logInsteadOfNotes, note } from '../terminal/output';

export interface ServeOptions {
  readonly host: string;
  readonly port?: string;
  readonly only?: string;
  readonly example?: string;
  readonly live?: string;
  readonly firmwareDir?: string;
  readonly retention?: string;
  readonly logFormat?: string;
  readonly logLevel?: string;
}

const GATEWAY_PORT = 4680;
const RETENTION_US_MIN = MINUTE_US;

/** `services` is undefined for all of them. From here on, notes may be JSON. */
export async function readServeOptions(
  options: ServeOptions,
  token: string | undefined,
): Promise<ServerSettings & { services: ServiceName[] | undefined }> {
  const { only, port, retention, firmwareDir } = options;
  const names = (await loadEmbedded()).SERVICE_NAMES;
  const chosen = only?.split(',').map((name) => within('--only', () => readChoice(name, names)));
  const services = names.filter((name) => chosen?.includes(name) ?? true);
  const logger = await loggerFor(options, services);
  const hasGateway = services.includes('gateway');
  if (!hasGateway && (options.example ?? options.live))
    throw new InputError('--example and --live need the gateway.');
  // The variable may well be given to every process.
  if (retention && retention !== process.env.FLEET_TWIN_RETENTION && !services.includes('twin'))
    throw new InputError('--retention is for the twin service, which this process does not run.');
  return withAccess({
    host: options.host,
    // Copies on one machine then do not collide.
    port: port ? within('--port', () => readInteger(port, 0, 65535)) : hasGateway ? GATEWAY_PORT : 0,
    token,
    logger,
    services: services.length < names.length ? services : undefined,
    retentionUs: retention ? within('--retention', () => readRetention(retention)) : undefined,
    firmwareDirectory: firmwareDir ? await existingDirectory(firmwareDir) : undefined,
  });
}

async function loggerFor(
  { logFormat, logLevel }: ServeOptions,
  services: readonly ServiceName[],
): Promise<LoggerService> {
  const { jsonWriter, LOG_LEVELS, loggerOn } = await loadEmbedded();
  const format = within('--log-format', () =>
    readChoice(logFormat || (wantsCluster() ? 'json' : 'text'), ['json', 'text']),
  );
  const level = within('--log-level', () => readChoice(logLevel || 'info', LOG_LEVELS));
  if (format === 'text') return loggerOn((_, message) => note(...message.split('\n')), level);
  const logger = loggerOn(await jsonWriter({ service: services.join(), pid: process.pid }), level);
  logInsteadOfNotes(logger);
  return logger;
}

function readRetention(text: string): number | undefined {
  if (text.trim().toLowerCase() === 'off') return undefined;
  const retentionUs = parseDuration(text);
  if (retentionUs >= RETENTION_US_MIN) return retentionUs;
  throw new InputError(`must be at least ${formatDuration(RETENTION_US_MIN)}, or off.`);
}

async function existingDirectory(path: string): Promise<string> {
  const found = await stat(path).catch(() => undefined);
  if (found?.isDirectory()) return resolve(path);
  throw new InputError(`--firmware-dir: ${path} is not a directory.`);
}

import 'reflect-metadata';
import { AnalyticsModule } from '@fleet-twin/analytics-service';
import { ConfigModule } from '@fleet-twin/config-service';
import { ConsumerFailing, EventLog, LmdbEventLog } from '@fleet-twin/event-log';
import {
  Catalog,
  createGatewayApp,
  GatewayModule,
  INSTANCE,
  Jobs,
  Sockets,
} from '@fleet-twin/gateway-service';
import { Chdb, ClickHouse } from '@fleet-twin/history';
import {
  type AccessPolicy,
  BatchTransport,
  ConfigService,
  Keyring,
  LocalClient,
  LocalServer,
  REQUESTS,
} from '@fleet-twin/service-kit';
import { SimulatorModule } from '@fleet-twin/simulator-service';
import { ConfigStore, LmdbConfigStore, LmdbTwinStore, TwinStore } from '@fleet-twin/state-store';
import { TwinModule } from '@fleet-twin/twin-service';
import { Module } from '@nestjs/common';
import { existsSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { setFlagsFromString } from 'node:v8';
import type { Transport } from './api';
import type { DataDirectory } from './data-directory';
import { keySettings } from './secret-key';

export { AccessPolicy, Keyring } from '@fleet-twin/service-kit';

export interface Embedded {
  readonly instance: string;
  /** Reaches the gateway without a socket. */
  readonly transport: Transport;
  /** Throws unless every stored secret can be opened. */
  checkKey(): Promise<void>;
  /** Returns the port. */
  listen(host: string, port: number): Promise<number>;
  close(): Promise<void>;
}

export interface EmbeddedSettings {
  readonly access: AccessPolicy;
  readonly token?: string | undefined;
  readonly version: string;
  readonly warn: (message: string) => void;
  readonly simulationThreadFile: string;
  readonly firmwareDirectory?: string | undefined;
}

@Module({})
class EmbeddedModule {}

/** Starts every service in this process, on the stores of a directory that it holds. */
export async function startEmbedded(directory: DataDirectory, settings: EmbeddedSettings): Promise<Embedded> {
  // While a fleet boots, V8 learns that its objects live long, and then puts short-lived ones in the old
  // generation too. That costs a third more memory.
  setFlagsFromString('--no-allocation-site-pretenuring');
  if (existsSync(directory.part('history')) && !existsSync(directory.part('twins'))) {
    settings.warn(
      'the stored twins are gone. Run "fleet-twin rebuild" on each fleet, or its twins will lack their past.',
    );
  }
  const keyring = new Keyring(keySettings(directory));
  const clickhouse = await Chdb.open(directory.part('history'));
  const log = new LmdbEventLog(directory.part('log'));
  const twins = new LmdbTwinStore(directory.part('twins'));
  const configs = new LmdbConfigStore(directory.part('configs'));
  const requests = new LocalServer();
  const app = await createGatewayApp(
    {
      module: EmbeddedModule,
      global: true,
      imports: [
        GatewayModule,
        SimulatorModule.register({
          threadFile: settings.simulationThreadFile,
          firmwareDirectory: settings.firmwareDirectory,
        }),
        TwinModule,
        AnalyticsModule,
        ConfigModule,
      ],
      providers: [
        { provide: EventLog, useValue: log },
        { provide: TwinStore, useValue: twins },
        { provide: ClickHouse, useValue: clickhouse },
        { provide: ConfigStore, useValue: configs },
        { provide: Keyring, useValue: keyring },
        { provide: REQUESTS, useValue: new LocalClient(requests) },
      ],
      exports: [EventLog, TwinStore, ClickHouse, ConfigStore, Keyring, REQUESTS],
    },
    settings.access,
    settings.version,
  );
  app.connectMicroservice({ strategy: new BatchTransport(log) });
  app.connectMicroservice({ strategy: requests });

  // Jobs and requests need the consumers in order to end, and the consumers need the stores.
  const close = async () => {
    await app.get(Jobs).stop();
    await app.get(Sockets).stop();
    await app.getHttpAdapter().close();
    await app.close();
    await Promise.all([log.close(), twins.close(), configs.close(), clickhouse.close()]);
  };
  try {
    await app.init();
    await app.startAllMicroservices();
    await app
      .get(Catalog)
      .recover()
      .catch((error: unknown) => {
        // The services must still start, since deleting a fleet is the way out of a full disk.
        if (!(error instanceof ConsumerFailing)) throw error;
        settings.warn(`answers may lack the latest events, which wait in the log. ${error.message}`);
      });
  } catch (error) {
    await close();
    throw error;
  }

  const authorization = `Bearer ${settings.token ?? ''}`;
  return {
    instance: INSTANCE,
    transport: async ({ method, url, headers, body }) => {
      const payload = body && Buffer.from(body.buffer, body.byteOffset, body.length);
      const response = await app.inject({ method, url, headers: { ...headers, authorization }, payload });
      return { status: response.statusCode, text: response.body };
    },
    checkKey: () => app.get(ConfigService).checkKey(),
    listen: async (host, port) => {
      const fastify = app.getHttpAdapter().getInstance();
      await fastify.listen({ host, port });
      return (fastify.server.address() as AddressInfo).port;
    },
    close,
  };
}

import { AnalyticsModule } from '@fleet-twin/analytics-service';
import { ConfigModule } from '@fleet-twin/config-service';
import { DeadLetterTopic } from '@fleet-twin/event-log';
import { GatewayModule, Gateways, IntakeModule } from '@fleet-twin/gateway-service';
import {
  analyticsMethods,
  AnalyticsService,
  configMethods,
  ConfigService,
  type Methods,
  Patience,
  type Peers,
  remoteAnalytics,
  remoteConfig,
  remoteRequests,
  RemoteSimulator,
  RemoteTwins,
  REQUESTS,
  type RequestServer,
  type ServiceName,
  simulatorMethods,
  SimulatorService,
  twinMethods,
  TwinService,
} from '@fleet-twin/service-kit';
import { Simulator, SimulatorModule, type SimulatorSettings } from '@fleet-twin/simulator-service';
import { TwinModule } from '@fleet-twin/twin-service';
import type { Abstract, DynamicModule, INestApplicationContext, Type } from '@nestjs/common';
import type { Composition } from '../connection/application';
import type { Stores } from './stores';

const PATIENCE_MS = 10 * 60_000;

/** Whom each service calls. */
export const CALLS: Record<ServiceName, readonly ServiceName[]> = {
  gateway: ['gateway', 'simulator', 'twin', 'config', 'analytics'],
  simulator: ['config'],
  twin: [],
  config: [],
  analytics: [],
};

/** Some of the services. They reach every other through `peers`, even one in the same process. */
export function compose(
  services: readonly ServiceName[],
  stores: Stores,
  peers: Peers,
  simulator: SimulatorSettings,
): Pick<Composition, 'imports' | 'values'> {
  const modules: Record<ServiceName, (Type | DynamicModule)[]> = {
    gateway: [GatewayModule, IntakeModule],
    simulator: [SimulatorModule.register(simulator)],
    twin: [TwinModule],
    config: [ConfigModule],
    analytics: [AnalyticsModule],
  };
  const patience = new Patience(PATIENCE_MS);
  const gateways = new Gateways(() =>
    peers.of('gateway').map(({ instance, url, channel }) => ({ instance, url, lost: channel.closed })),
  );
  return {
    imports: services.flatMap((service) => modules[service]),
    values: [
      [Patience, patience],
      [Gateways, gateways],
      [DeadLetterTopic, stores.log.deadLetters],
      [SimulatorService, new RemoteSimulator(peers, patience)],
      [TwinService, new RemoteTwins(peers)],
      [AnalyticsService, remoteAnalytics(peers)],
      [ConfigService, remoteConfig(peers)],
      [REQUESTS, remoteRequests(peers)],
    ],
  };
}

/** A service of this process itself, not its stand-in. */
export function localService<Service>(
  app: INestApplicationContext,
  module: Type,
  token: Abstract<Service>,
): Service {
  return app.select(module).get<Service>(token, { strict: true });
}

/** What the other processes can call here. */
export function offeredMethods(
  app: INestApplicationContext,
  services: readonly ServiceName[],
  requests: RequestServer,
  stopping: AbortSignal,
): Methods {
  const methods: Record<ServiceName, () => Methods> = {
    gateway: () => ({}),
    simulator: () => simulatorMethods(app.get(Simulator)),
    twin: () => twinMethods(localService(app, TwinModule, TwinService), stopping),
    config: () => configMethods(localService(app, ConfigModule, ConfigService), requests),
    analytics: () => analyticsMethods(localService(app, AnalyticsModule, AnalyticsService)),
  };
  return Object.assign({}, ...services.map((service) => methods[service]())) as Methods;
}

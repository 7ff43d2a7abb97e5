import { Indexer } from '@fleet-twin/analytics-service';
import { ConfigModule } from '@fleet-twin/config-service';
import { INSTANCE, Recovery } from '@fleet-twin/gateway-service';
import { migrate } from '@fleet-twin/history';
import { messageOf, Misconfigured, repeat, type Repeating, Unavailable } from '@fleet-twin/resilience';
import {
  AnalyticsService,
  ConfigService,
  Keyring,
  Peers,
  PeerServer,
  type ServiceName,
} from '@fleet-twin/service-kit';
import { Simulator } from '@fleet-twin/simulator-service';
import { Housekeeping } from '@fleet-twin/twin-service';
import { Logger } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import { Application, type ApplicationSettings, simulatorSettings } from '../connection/application';
import { listening, localUrl, urlAt } from '../connection/listening';
import { keySettings } from '../connection/secret-key';
import type { Served, Serving } from '../connection/server';
import { advertisedFor } from './addresses';
import { CALLS, compose, localService, offeredMethods } from './root-module';
import type { ClusterSettings } from './settings';
import { openStores, type Stores } from './stores';

const START_RETRY_MS = 1000;
const CONFIG_CHORES_MS = 1000;
/** Within the 30 s that orchestrators allow by default. */
const STOP_MS = 25_000;
const EXIT_MS = 1000;

export interface ProcessSettings extends ApplicationSettings, Serving {
  readonly cluster: ClusterSettings;
  readonly services: readonly ServiceName[];
  /** Whether it waits for servers that are down as it starts. */
  readonly patient: boolean;
  readonly signal: AbortSignal;
}

/** Runs some of the services as one process of a cluster. */
export async function startClusterProcess(settings: ProcessSettings): Promise<Served> {
  const { cluster, services, token } = settings;
  const keyring = new Keyring(keySettings());
  const stores = await openStores(cluster);
  const peers = new Peers(
    stores.roster,
    services.flatMap((service) => CALLS[service]),
    token,
  );
  const composition = {
    ...stores,
    keyring,
    ...compose(services, stores, peers, simulatorSettings(settings)),
  };
  const member = new ClusterProcess(settings, stores, peers, await Application.create(composition, settings));
  try {
    return await member.start();
  } catch (error) {
    await member.close();
    throw error;
  }
}

class ClusterProcess {
  private readonly watchesEnd = new AbortController();
  private readonly peerServer: PeerServer;
  private readonly chores: Repeating[] = [];

  constructor(
    private readonly settings: ProcessSettings,
    private readonly stores: Stores,
    private readonly peers: Peers,
    private readonly application: Application,
  ) {
    const methods = offeredMethods(
      application.app,
      settings.services,
      application.requests,
      this.watchesEnd.signal,
    );
    this.peerServer = new PeerServer(INSTANCE, settings.access, methods);
  }

  /** Its HTTP server answers first, so that it is seen to be alive while it waits for the stores. */
  async start(): Promise<Served> {
    const { application, settings } = this;
    const { host, cluster, services } = settings;
    application.readiness.starting = 'The process is starting.';
    const port = await application.listen(host, settings.port);
    const peerPort = await listening(host, cluster.peerPort, 'FLEET_TWIN_PEER_PORT', () =>
      this.peerServer.listen(host, cluster.peerPort),
    );
    await this.awaitStores();
    await application.consume();
    const address = cluster.advertisedHost ?? advertisedFor(host);
    this.peers.signIn({
      instance: INSTANCE,
      services,
      url: urlAt('http', address, port),
      peerUrl: urlAt('ws', address, peerPort),
    });
    this.addChecks();
    if (this.runs('config'))
      this.configs.checkKey().catch((error: unknown) => Logger.error(messageOf(error), 'Config'));
    this.startChores();
    application.readiness.starting = undefined;
    return {
      url: localUrl(host, port),
      api: application.api(settings.token),
      broken: Promise.race(Array.from(application.subscriptions.values(), ({ broken }) => broken)),
      close: () => this.close(),
    };
  }

  /** Each step may need those after it: jobs need the other services, and those need the stores. */
  async close(): Promise<void> {
    const { application, peers, peerServer } = this;
    application.readiness.stopping = true;
    const giveUp = setTimeout(() => {
      Logger.error(
        'The stop is taking too long, so the process ends now. Nothing that was acknowledged is lost.',
        'Process',
      );
      process.exit(1);
    }, STOP_MS).unref();
    const chores = Promise.all(this.chores.map((chore) => chore.stop()));
    if (this.runs('gateway'))
      await Promise.all([application.subscriptions.get('intake')?.stop(), application.stopGateway()]);
    peerServer.leave();
    if (this.runs('simulator')) application.app.get(Simulator).stop();
    await Promise.all([peers.signOut(), application.stopConsuming()]);
    this.watchesEnd.abort();
    await peerServer.close();
    await Promise.all([peers.close(), chores]);
    await application.close();
    await this.stores.close();
    clearTimeout(giveUp);
    // A client library that is still retrying a dead server would hold the process.
    setTimeout(() => process.exit(), EXIT_MS).unref();
  }

  private runs(...services: ServiceName[]): boolean {
    return services.some((service) => this.settings.services.includes(service));
  }

  private get usesClickHouse(): boolean {
    return this.runs('twin', 'analytics', 'config');
  }

  private get configs(): ConfigService {
    return localService(this.application.app, ConfigModule, ConfigService);
  }

  private async awaitStores(): Promise<void> {
    const { readiness } = this.application;
    const { patient, signal } = this.settings;
    for (;;) {
      try {
        return await this.prepareStores();
      } catch (error) {
        signal.throwIfAborted();
        if (!patient || !(error instanceof Unavailable) || error instanceof Misconfigured) throw error;
        const waiting = `The process is waiting to start. ${error.message}`;
        if (waiting !== readiness.starting) Logger.warn((readiness.starting = waiting), 'Process');
        await sleep(START_RETRY_MS);
      }
    }
  }

  private async prepareStores(): Promise<void> {
    const { redis, log, clickhouse, leases } = this.stores;
    await redis.check();
    await log.prepare();
    if (!this.usesClickHouse) return;
    await clickhouse.prepare();
    // An older migration that ran after a newer one could undo it.
    const lease = await leases.take('migrations', { signal: this.settings.signal });
    await migrate(clickhouse).finally(() => lease.release());
  }

  private addChecks(): void {
    const { readiness } = this.application;
    const { log, redis, clickhouse } = this.stores;
    readiness.add('kafka', () => log.check());
    readiness.add('redis', () => redis.check({ room: true }));
    if (this.usesClickHouse) readiness.add('clickhouse', () => clickhouse.check());
    else if (this.runs('gateway'))
      readiness.add('clickhouse', () => this.application.app.get(AnalyticsService).fleets());
    // With a wrong key it still runs, as only it can put that right.
    if (this.runs('config')) readiness.add('secret key', () => this.configs.checkKey());
    for (const service of new Set(this.settings.services.flatMap((each) => CALLS[each])))
      if (service !== 'gateway') readiness.add(`${service} service`, () => this.peers.pick(service));
  }

  private startChores(): void {
    const { app } = this.application;
    if (this.runs('gateway')) this.chores.push(app.get(Recovery).watch());
    if (this.runs('twin')) this.chores.push(app.get(Housekeeping).start(this.settings.retentionUs));
    if (this.runs('analytics')) this.chores.push(app.get(Indexer).start());
    // These finish what a killed copy began, and notice a wipe that no request has met yet.
    if (this.runs('config'))
      this.chores.push(
        repeat(CONFIG_CHORES_MS, () => this.stores.configs.flush().then(() => this.configs.announce())),
      );
  }
}

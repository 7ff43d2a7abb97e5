import 'reflect-metadata';
import { ConfigModule } from '@fleet-twin/config-service';
import { EventLog, LmdbEventLog } from '@fleet-twin/event-log';
import { BatchReader, holdsChanges, unpackChanges } from '@fleet-twin/events';
import {
  ConfigService,
  Keyring,
  Patience,
  RequestClient,
  RequestServer,
  REQUESTS,
  SimulatorService,
} from '@fleet-twin/service-kit';
import { SimulatorModule } from '@fleet-twin/simulator-service';
import { ConfigStore, LmdbConfigStore } from '@fleet-twin/state-store';
import { NestFactory } from '@nestjs/core';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { ROOT, until, Workspace } from './support/product';

// The simulator and the config service on their real stores, with a hand on the transport and the log between them.

const SECRET = 'correct-horse-battery-staple';
const SCENARIO = JSON.stringify({
  groups: [
    {
      name: 'd',
      devices: 1,
      network: 'ideal',
      firmware: 'config-poller',
      with: {
        every: '150ms',
        arrivals: 'fixed',
        timeout: '300ms',
        retry: { policy: 'fixed', base: '50ms' },
        keys: [{ key: 'pin', store: 'SECRET' }],
      },
    },
  ],
  configs: [{ key: 'pin', store: 'SECRET', value: SECRET }],
});

class Tap extends RequestServer {
  replies = [];
  delayMs = 0;

  async handle(request) {
    if (this.delayMs) await setTimeout(this.delayMs);
    const reply = await super.handle(request);
    this.replies.push(reply);
    return reply;
  }
}

const { directory } = new Workspace();
const [tap, records] = [new Tap(), []];
const log = new LmdbEventLog(join(directory, 'log'));
const store = new LmdbConfigStore(join(directory, 'configs'));
const stop = new AbortController();
let app, subscriptions, run;

beforeAll(async () => {
  const values = [
    [EventLog, log],
    [Patience, new Patience()],
    [ConfigStore, store],
    [Keyring, new Keyring({ file: join(directory, 'secret.key') })],
    [REQUESTS, new RequestClient(tap)],
  ];
  app = await NestFactory.createMicroservice(
    {
      module: function Root() {},
      global: true,
      imports: [
        ConfigModule,
        SimulatorModule.register({ threadFile: join(ROOT, 'dist', 'simulation-thread.js') }),
      ],
      providers: values.map(([provide, useValue]) => ({ provide, useValue })),
      exports: [ConfigModule, ...values.map(([token]) => token)],
    },
    { strategy: tap, logger: false },
  );
  await app.listen();
  const atOnce = { bytes: 1, lingerMs: 0 };
  subscriptions = [
    log.consume('twin', atOnce, {
      handle: async (some) => void records.push(...some.records.map(({ value }) => Buffer.from(value))),
    }),
    log.consume('analytics', atOnce, { handle: async () => undefined }),
  ];
  const start = {
    fleetId: 1,
    accountId: 2,
    origin: { text: SCENARIO, file: 's', live: true },
    onStart: () => undefined,
  };
  run = app.get(SimulatorService).runLive(start, { signal: stop.signal, onProgress: () => undefined });
});

afterAll(async () => {
  stop.abort();
  await run;
  await app.close();
  await Promise.all(subscriptions.map((subscription) => subscription.stop()));
  await Promise.all([log.close(), store.close()]);
});

function facts(type) {
  const found = [];
  for (const record of records.filter((each) => !holdsChanges(each)))
    new BatchReader(record).forEach(({ fact }) => fact.type === type && found.push(fact));
  return found;
}
const changes = () => records.filter(holdsChanges).flatMap((record) => unpackChanges(record).changes);

/** Waits for two fetches in a row that end so, from now on. */
async function untilFetchesEnd(outcome) {
  const before = facts('config.fetch-ended').length;
  const latest = () => facts('config.fetch-ended').slice(before).slice(-2);
  await until(() => latest().filter((fact) => fact.outcome === outcome).length === 2);
  return latest();
}

it('has a secret in the clear neither in a fetch reply nor on the log', async () => {
  await untilFetchesEnd('OK');
  await until(() => changes().length > 0);
  expect(changes()).toEqual([
    {
      type: 'config.set',
      atUs: expect.any(Number),
      scope: 'ACCOUNT',
      store: 'SECRET',
      key: 'pin',
      version: 1,
    },
  ]);
  expect(facts('config.read')).toMatchObject([{ key: 'pin', version: 1 }]);
  expect(JSON.parse(tap.replies[0]).response).toMatchObject([[[{ version: 1, sealed: { key: 'pin' } }]]]);
  const seen = tap.replies.join() + Buffer.concat(records).toString('latin1');
  for (const form of [SECRET, Buffer.from(SECRET).toString('base64').slice(0, 30)])
    expect(seen).not.toContain(form);
});

it.each([
  ['down', () => tap.close(), () => tap.listen(() => undefined)],
  ['slower than the timeout', () => (tap.delayMs = 600), () => (tap.delayMs = 0)],
])('makes a device time out and try again while the service is %s', async (_, spoil, mend) => {
  await untilFetchesEnd('OK');
  spoil();
  // The device's clock may be 20 ppm off.
  for (const { latencyUs } of await untilFetchesEnd('ABANDONED')) expect(latencyUs).toBeCloseTo(300_000, -2);
  mend();
  await untilFetchesEnd('OK');
});

it("counts the service's real time in a fetch's round trip", async () => {
  tap.delayMs = 100;
  // Fetches from before the delay may still be on their way to the log.
  await until(async () => (await untilFetchesEnd('OK')).some(({ latencyUs }) => latencyUs > 98_000));
  const fetches = await untilFetchesEnd('OK');
  tap.delayMs = 0;
  for (const { latencyUs } of fetches) expect(latencyUs).toBeGreaterThan(98_000);
});

it('keeps a change that the log refuses, and reports it once the log is back', async () => {
  const configs = app.get(ConfigService);
  const append = log.append.bind(log);
  const refusing = jest
    .spyOn(log, 'append')
    .mockImplementation((batches, options) =>
      options?.live ? append(batches, options) : Promise.reject(new Error('full')),
    );
  await configs.set({ accountId: 2, store: 'CONFIG' }, 'late', 'value');
  await expect(configs.announce()).rejects.toThrow('full');
  refusing.mockRestore();
  await configs.announce();
  await log.settled();
  expect(changes().filter(({ key }) => key === 'late')).toMatchObject([{ version: 1, value: 'value' }]);
});

it("puts a scenario's configs in the place of the last one's, and keeps those of the API", async () => {
  const configs = app.get(ConfigService);
  const account = { accountId: 3, store: 'CONFIG' };
  const entry = (key, value, more) => ({ scope: 'ACCOUNT', store: 'CONFIG', key, value, ...more });
  const held = async (device) =>
    (await configs.list({ ...account, device }, { limit: 10 })).map(
      ({ key, value, version }) => `${key}=${value} v${version}`,
    );
  const own = (device) => entry('k', 'own', { scope: 'DEVICE', device });
  await configs.seed(3, [
    entry('same', 'a'),
    entry('changed', 'a'),
    entry('gone', 'a'),
    own('d-0'),
    own('d-1'),
  ]);
  await configs.set(account, 'mine', 'api');
  await configs.set({ ...account, device: 'd-1' }, 'k', 'api');

  const next = [
    entry('same', 'a'),
    entry('changed', 'b'),
    entry('mine', 'b'),
    entry('k', 'shared', { scope: 'DEVICE' }),
  ];
  expect(await configs.seed(3, next)).toEqual([expect.stringContaining('"mine"')]);
  expect(await held()).toEqual(['changed=b v2', 'mine=api v1', 'same=a v1']);
  expect([await held('d-0'), await held('d-1'), await held('d-2')]).toEqual([
    ['k=shared v2'],
    ['k=api v2'],
    ['k=shared v1'],
  ]);
});

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadCompose, makeDotEnv, ROOT, SETUP_MS, variablesOf } from './parsers';

const SERVICES = ['gateway', 'simulator', 'twin', 'config', 'analytics'];
const STORES = ['kafka', 'redis', 'clickhouse'];
const SECRETS = [
  'FLEET_TWIN_TOKEN',
  'FLEET_TWIN_SECRET_KEY',
  'KAFKA_PASSWORD',
  'REDIS_PASSWORD',
  'CLICKHOUSE_PASSWORD',
];

let dotEnv, secrets, project, services;

beforeAll(async () => {
  dotEnv = await makeDotEnv();
  secrets = variablesOf(dotEnv);
  project = await loadCompose(dotEnv);
  services = project.services;
}, SETUP_MS);

const published = ({ services }) =>
  Object.entries(services)
    .flatMap(([name, { ports = [] }]) =>
      ports.map((port) => `${name} ${port.host_ip}:${port.published}:${port.target}`),
    )
    .sort();

it('holds the services and their stores, and loads without a warning', () => {
  expect(Object.keys(services).sort()).toEqual([...SERVICES, ...STORES, 'load'].sort());
  expect(project.warnings).toBe('');
});

describe('the secrets', () => {
  it('are random and distinct in a new .env', async () => {
    expect(Object.keys(secrets)).toEqual(SECRETS);
    const values = [...Object.values(secrets), ...Object.values(variablesOf(await makeDotEnv()))];
    expect(new Set(values).size).toBe(2 * SECRETS.length);
    for (const value of values) expect(value).toMatch(/^[\da-f]{64}$/);
  });

  it('are made by the same command in the docs and in .env.example', () => {
    const [command] = /\(umask .*$/m.exec(dotEnv);
    expect(readFileSync(join(ROOT, 'docs/deployment.md'), 'utf8')).toContain(command);
  });

  it.each(SECRETS)('have no default: an absent or empty %s is refused', async (name) => {
    for (const line of ['', `${name}=`]) {
      await expect(loadCompose(dotEnv.replace(`${name}=${secrets[name]}`, line))).rejects.toThrow(
        `required variable ${name} is missing a value: make .env`,
      );
    }
  });

  it('give the key to config and the simulator alone', () => {
    const holders = Object.keys(services).filter((name) =>
      JSON.stringify(services[name]).includes(secrets.FLEET_TWIN_SECRET_KEY),
    );
    expect(holders.sort()).toEqual(['config', 'simulator']);
  });
});

it('publishes only the gateway and the outside listener of Kafka, on loopback', () => {
  expect(published(project)).toEqual(['gateway 127.0.0.1:4680:4680', 'kafka 127.0.0.1:9094:9094']);
});

it('moves the published ports, and Kafka advertises the new one', async () => {
  const moved = await loadCompose(`${dotEnv}GATEWAY_PORT=8080\nKAFKA_OUTSIDE_PORT=29094\n`);
  expect(published(moved)).toEqual(['gateway 127.0.0.1:8080:4680', 'kafka 127.0.0.1:29094:9094']);
  expect(moved.services.kafka.environment.KAFKA_ADVERTISED_LISTENERS).toContain('OUTSIDE://127.0.0.1:29094');
});

it.each([...SERVICES, ...STORES])('restarts %s, gives it time to stop, and no privileges', (name) => {
  expect(services[name]).toMatchObject({
    restart: 'unless-stopped',
    cap_drop: ['ALL'],
    security_opt: ['no-new-privileges:true'],
  });
  expect(Number(/^(\d+)s$/.exec(services[name].stop_grace_period)[1])).toBeGreaterThan(25);
  for (const key of ['privileged', 'cap_add', 'network_mode', 'container_name'])
    expect(services[name]).not.toHaveProperty(key);
});

describe.each(SERVICES)('the %s service', (name) => {
  it('runs alone and read-only in the image of this repository, once the stores are healthy', () => {
    expect(services[name]).toMatchObject({
      command: ['serve', '--only', name],
      build: { context: ROOT, dockerfile: 'Dockerfile' },
      read_only: true,
      depends_on: Object.fromEntries(STORES.map((store) => [store, { condition: 'service_healthy' }])),
    });
  });

  it('has the addresses and the logins that the stores were given', () => {
    const env = services[name].environment;
    const [kafka, redis, clickhouse] = STORES.map((store) => services[store].environment);
    expect(kafka.KAFKA_ADVERTISED_LISTENERS.split(',')).toContain(`INSIDE://${env.KAFKA_BROKERS}`);
    expect(kafka.KAFKA_LISTENER_NAME_INSIDE_PLAIN_SASL_JAAS_CONFIG).toContain(
      `user_${env.KAFKA_USERNAME}="${env.KAFKA_PASSWORD}"`,
    );
    expect(env).toMatchObject({
      REDIS_URL: 'redis://redis:6379',
      REDIS_PASSWORD: redis.REDISCLI_AUTH,
      CLICKHOUSE_URL: 'http://clickhouse:8123',
      CLICKHOUSE_USERNAME: clickhouse.CLICKHOUSE_USER,
      CLICKHOUSE_PASSWORD: clickhouse.CLICKHOUSE_PASSWORD,
    });
  });
});

it.each(STORES)('pins %s, checks its health, keeps its data, and does not run it as root', (name) => {
  const { image, user, healthcheck, volumes } = services[name];
  expect(image).toMatch(/:\d+\.\d+\.\d+/);
  expect(user).toMatch(/^[1-9]\d*:[1-9]\d*$/);
  expect(healthcheck.test[0]).toMatch(/^CMD/);
  expect(volumes).toMatchObject([{ type: 'volume', source: name }]);
  expect(project.volumes).toHaveProperty(name);
});

it('runs Kafka in KRaft mode, on its volume, with a login on each listener that leaves the container', () => {
  const { environment: env, volumes } = services.kafka;
  expect(env).toMatchObject({
    KAFKA_PROCESS_ROLES: 'broker,controller',
    KAFKA_AUTO_CREATE_TOPICS_ENABLE: 'false',
  });
  expect(env.KAFKA_LOG_DIRS.startsWith(`${volumes[0].target}/`)).toBe(true);
  const reachable = env.KAFKA_LISTENERS.split(',').filter((listener) => !listener.includes('//127.0.0.1:'));
  expect(reachable).toHaveLength(2);
  for (const [name] of reachable.map((listener) => listener.split(':'))) {
    expect(env.KAFKA_LISTENER_SECURITY_PROTOCOL_MAP.split(',')).toContain(`${name}:SASL_PLAINTEXT`);
    expect(env[`KAFKA_LISTENER_NAME_${name}_PLAIN_SASL_JAAS_CONFIG`]).toContain(secrets.KAFKA_PASSWORD);
  }
});

it.each(['--requirepass "$REDISCLI_AUTH"', '--appendonly yes', '--maxmemory-policy noeviction'])(
  'starts Redis with %s',
  (option) => expect(services.redis.command.at(-1)).toContain(option),
);

it('pins the line of ClickHouse that the embedded engine is', () => {
  const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
  const [line] = /^\d+\.\d+\./.exec(packages['node_modules/@chdb/lib-linux-x64-gnu'].version);
  expect(services.clickhouse.image).toContain(`:${line}`);
});

it('has a profile that aims a k6 script at its own gateway, once every service is up', () => {
  const {
    volumes,
    working_dir: directory,
    command,
    environment,
    profiles,
    depends_on: needs,
  } = services.load;
  const [{ source, target }] = volumes;
  expect(existsSync(join(source, directory.slice(target.length), command.at(-1)))).toBe(true);
  expect(environment).toMatchObject({
    FLEET_TWIN_URL: `http://gateway:${services.gateway.ports[0].target}`,
    FLEET_TWIN_TOKEN: secrets.FLEET_TWIN_TOKEN,
  });
  expect([profiles, Object.keys(needs).sort()]).toEqual([['load'], [...SERVICES].sort()]);
});

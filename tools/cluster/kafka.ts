import { createHash, randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, type Launch, LOOPBACK, runToEnd, type Security } from './local-server';

const POM = join(__dirname, 'pom.xml');
const CACHE = join(__dirname, '..', '..', '.cache');
const MAVEN = { command: 'mvn', remedy: 'It fetches Kafka. On Debian: apt-get install maven' };
export const JAVA = {
  command: 'java',
  remedy: 'Kafka needs Java 17 or later. On Debian: apt-get install default-jre-headless',
};

/** The arguments of `java` before a class of Kafka's. The first call fetches the jars. */
export async function javaArguments(): Promise<string[]> {
  const jars = join(
    CACHE,
    `kafka-${createHash('sha256').update(readFileSync(POM)).digest('hex').slice(0, 8)}`,
  );
  if (!existsSync(jars)) {
    mkdirSync(CACHE, { recursive: true });
    const draft = mkdtempSync(`${jars}-`);
    try {
      await runToEnd(MAVEN, [
        '--batch-mode',
        '--quiet',
        '--file',
        POM,
        'dependency:copy-dependencies',
        `-DoutputDirectory=${draft}`,
      ]);
      if (!existsSync(jars)) renameSync(draft, jars);
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }
  // It shares a small machine with everything else, and starts sooner without the optimising compiler.
  return ['-Xmx768m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-cp', join(jars, '*')];
}

/** One node that is both broker and controller. */
export async function kafka(directory: string, port: number, security?: Security): Promise<Launch> {
  const controller = `${LOOPBACK}:${await freePort()}`;
  const securePort = security && (await freePort());
  const clients = `PLAINTEXT://${LOOPBACK}:${port}${security ? `,SASL_SSL://${LOOPBACK}:${securePort}` : ''}`;
  const properties = {
    'process.roles': 'broker,controller',
    'node.id': 1,
    'controller.quorum.voters': `1@${controller}`,
    'controller.listener.names': 'CONTROLLER',
    listeners: `${clients},CONTROLLER://${controller}`,
    'advertised.listeners': clients,
    'listener.security.protocol.map': 'PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,CONTROLLER:PLAINTEXT',
    'log.dirs': join(directory, 'data'),
    'auto.create.topics.enable': false,
    'group.initial.rebalance.delay.ms': 0,
    'offsets.topic.num.partitions': 1,
    'offsets.topic.replication.factor': 1,
    'transaction.state.log.num.partitions': 1,
    'transaction.state.log.replication.factor': 1,
    'transaction.state.log.min.isr': 1,
    'log.cleaner.dedupe.buffer.size': 4 * 1024 * 1024,
    ...(security && secured(directory, security)),
  };
  const file = join(directory, 'server.properties');
  const escaped = (value: unknown) =>
    String(value).replace(/[^ -[\]-~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  writeFileSync(
    file,
    Object.entries(properties)
      .map(([name, value]) => `${name}=${escaped(value)}\n`)
      .join(''),
  );
  const java = await javaArguments();
  if (!existsSync(join(directory, 'data', 'meta.properties'))) {
    const users = security
      ? [256, 512].flatMap((bits) => [
          '--add-scram',
          `SCRAM-SHA-${bits}=[name=${security.username},password=${security.password}]`,
        ])
      : [];
    await runToEnd(JAVA, [
      ...java,
      'kafka.tools.StorageTool',
      'format',
      '--config',
      file,
      `--cluster-id=${randomBytes(16).toString('base64url')}`,
      ...users,
    ]);
  }
  const args = [...java, 'kafka.Kafka', file];
  return {
    ...JAVA,
    name: 'Kafka',
    args,
    directory,
    port,
    securePort,
    address: `${LOOPBACK}:${port}`,
    isUp: /Kafka Server started/,
  };
}

function secured(directory: string, { certFile, keyFile, username, password }: Security) {
  const keystore = join(directory, 'keystore.pem');
  writeFileSync(keystore, Buffer.concat([readFileSync(keyFile), readFileSync(certFile)]));
  const login = 'org.apache.kafka.common.security';
  return {
    'ssl.keystore.type': 'PEM',
    'ssl.keystore.location': keystore,
    'ssl.truststore.type': 'PEM',
    'ssl.truststore.location': certFile,
    'listener.name.sasl_ssl.ssl.client.auth': 'required',
    'sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-256,SCRAM-SHA-512',
    'listener.name.sasl_ssl.plain.sasl.jaas.config': `${login}.plain.PlainLoginModule required user_${username}="${password}";`,
    'listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config': `${login}.scram.ScramLoginModule required;`,
    'listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config': `${login}.scram.ScramLoginModule required;`,
  };
}

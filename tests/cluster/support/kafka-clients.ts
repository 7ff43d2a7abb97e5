import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { promisify } from 'node:util';
import { JAVA, javaArguments } from '../../../tools/cluster/kafka';

/** Before compression. */
const BATCH_BYTES = 3_500_000;

/** Keeps every record of a topic, from its start, until it is stopped. */
export async function tail(cluster, topic) {
  const records = [];
  const consumer = cluster.kafka
    .library()
    .consumer({ groupId: `${cluster.prefix}.tail-${randomUUID()}`, maxWaitTimeInMs: 200 });
  await consumer.connect();
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run({
    autoCommit: false,
    eachMessage: async ({ partition, message }) => void records.push({ partition, ...message }),
  });
  return { records, stop: () => consumer.disconnect() };
}

/** Sends `[fleet, key, value]`, with the fleet as a header, with Kafka's own console producer, in as few batches as it can. */
export async function produceWithJava({ kafka, workspace }, compression, records) {
  const properties = { 'max.request.size': BATCH_BYTES, ...securityOf(kafka.settings) };
  const lines = Object.entries(properties).flatMap(([name, value]) =>
    value ? `${name}=${String(value).replaceAll('\\', '\\\\').replaceAll('\n', '\\n')}\n` : [],
  );
  const args = [
    ...(await javaArguments()),
    '-Dfile.encoding=UTF-8',
    'org.apache.kafka.tools.ConsoleProducer',
    ...['--bootstrap-server', kafka.settings.brokers.join(), '--topic', kafka.events],
    ...['--producer.config', workspace.write(`${randomUUID()}.properties`, lines.join(''))],
    ...['--compression-codec', compression, '--batch-size', String(BATCH_BYTES), '--timeout', '60000'],
    ...['--property', 'parse.key=true', '--property', 'parse.headers=true'],
  ];
  const running = promisify(execFile)(JAVA.command, args, { cwd: workspace.directory, timeout: 100_000 });
  running.child.stdin.end(
    records.map(([fleet, key, value]) => `fleet:${fleet}\t${key}\t${value}\n`).join(''),
  );
  const { stderr } = await running;
  // It ends with 0 even if records were refused.
  if (stderr.includes('ERROR')) throw new Error(stderr);
}

function securityOf({ tls, mechanism, username, password }) {
  const login = mechanism === 'plain' ? 'plain.PlainLoginModule' : 'scram.ScramLoginModule';
  const [user, secret] = [username, password].map((text) => JSON.stringify(text));
  return {
    'security.protocol': `${mechanism ? 'SASL_' : ''}${tls ? 'SSL' : 'PLAINTEXT'}`,
    'sasl.mechanism': mechanism?.toUpperCase(),
    'sasl.jaas.config':
      mechanism && `org.apache.kafka.common.security.${login} required username=${user} password=${secret};`,
    'ssl.truststore.type': tls?.ca && 'PEM',
    'ssl.truststore.certificates': tls?.ca,
    'ssl.keystore.type': tls?.cert && 'PEM',
    'ssl.keystore.certificate.chain': tls?.cert,
    'ssl.keystore.key': tls?.key,
  };
}

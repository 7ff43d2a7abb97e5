import { type DeviceEvent, eventToJson } from '@fleet-twin/events';
import { countRows, migrate } from '@fleet-twin/history';
import { buildSync } from 'esbuild';
import { Kafka, logLevel, Partitioners, type Producer } from 'kafkajs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { readClusterSettings } from '../../../services/cli/src/cluster/settings';
import { openStores, type Stores } from '../../../services/cli/src/cluster/stores';
import { ConsumerProcess } from './consumer-process';
import { HAS_JOINED, PLAIN, TOPIC, twinKey } from './plain/names';
import { FLEET_ID, rowsOf } from './stored-rows';

const POLL_MS = 250;
const CONSUME_MS_MAX = 15 * 60_000;

/** It is bundled as ours is, since code that tsx loads runs several times slower. */
function built(): string {
  const outfile = join(__dirname, '..', '..', '..', '.cache', 'plain-consumer.js');
  const entryPoints = [join(__dirname, 'plain', 'main.ts')];
  buildSync({ entryPoints, outfile, bundle: true, platform: 'node', target: 'node20', packages: 'external' });
  return outfile;
}

/** The baseline, with a topic, keys and a database of its own on the same servers. Its tables are ours. */
export class PlainSide {
  private readonly producer: Producer;

  private constructor(
    private readonly servers: Record<string, string>,
    private readonly stores: Stores,
  ) {
    const kafka = new Kafka({ brokers: [servers.KAFKA_BROKERS!], logLevel: logLevel.NOTHING });
    this.producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
  }

  static async open(servers: Record<string, string>): Promise<PlainSide> {
    const settings = readClusterSettings({ ...servers, FLEET_TWIN_PREFIX: PLAIN });
    return new PlainSide(servers, await openStores(settings));
  }

  async prepare(): Promise<void> {
    const { log, clickhouse } = this.stores;
    await Promise.all([log.prepare(), clickhouse.prepare()]);
    await migrate(clickhouse);
    await this.producer.connect();
  }

  async send(events: readonly DeviceEvent[]): Promise<void> {
    const messages = events.map((event) => ({
      key: event.device,
      value: JSON.stringify(eventToJson(event)),
    }));
    if (messages.length > 0) await this.producer.send({ topic: TOPIC, messages });
  }

  /** Returns the seconds from when it joined its group until the history had the events, which go there last. */
  async consume(events: number): Promise<number> {
    const consumer = new ConsumerProcess([built()], this.servers, new RegExp(HAS_JOINED));
    try {
      const startMs = await consumer.joined;
      while ((await countRows(this.stores.clickhouse, FLEET_ID)) < events) {
        consumer.mustBeRunning();
        if (performance.now() - startMs > CONSUME_MS_MAX) throw new Error('The baseline has not finished.');
        await setTimeout(POLL_MS);
      }
      return (performance.now() - startMs) / 1000;
    } finally {
      await consumer.stop('SIGKILL');
    }
  }

  twins(devices: readonly string[]): Promise<unknown[]> {
    return this.stores.redis.use((client) => client.mgetBuffer(devices.map(twinKey)));
  }

  rows(devices: readonly string[]): Promise<object[]> {
    return rowsOf(this.stores.clickhouse, devices);
  }

  async close(): Promise<void> {
    await Promise.all([this.producer.disconnect(), this.stores.close()]);
  }
}

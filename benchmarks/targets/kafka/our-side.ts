import { type KafkaEventLog, loadKafka } from '@fleet-twin/event-log';
import { countRows } from '@fleet-twin/history';
import { readClusterSettings } from '../../../services/cli/src/cluster/settings';
import { openStores, type Stores } from '../../../services/cli/src/cluster/stores';
import { CLI } from '../../command';
import { ConsumerProcess } from './consumer-process';
import { FLEET_ID, rowsOf } from './stored-rows';

const SERVICES = ['twin', 'analytics'];
const HAS_JOINED = /consumer has the partitions/;

/** The real twin and analytics services, each as a process of a cluster with the default settings. */
export class OurSide {
  private constructor(
    private readonly servers: Record<string, string>,
    private readonly stores: Stores,
    readonly log: KafkaEventLog,
  ) {}

  static async open(servers: Record<string, string>): Promise<OurSide> {
    const settings = readClusterSettings(servers);
    const { KafkaEventLog } = await loadKafka();
    // Nothing consumes while it is filled.
    const log = new KafkaEventLog(settings.kafka, { backlogBytesMax: Infinity });
    return new OurSide(servers, await openStores(settings), log);
  }

  /** A twin service that has never run starts from the history. One run on the empty topic gives it a place there. */
  async prepare(): Promise<void> {
    await this.consume();
  }

  /** Returns the seconds from when the first process joined its group until both stores had all of the topic. */
  async consume(): Promise<number> {
    const processes = SERVICES.map(
      (service) =>
        new ConsumerProcess([CLI, 'serve', '--only', service, '--port', '0'], this.servers, HAS_JOINED),
    );
    try {
      const startMs = Math.min(...(await Promise.all(processes.map(({ joined }) => joined))));
      await this.log.settled();
      return (performance.now() - startMs) / 1000;
    } finally {
      await Promise.all(processes.map((each) => each.stop('SIGTERM')));
    }
  }

  async counts(): Promise<{ devices: number; events: number }> {
    const { twins, clickhouse } = this.stores;
    let devices = 0;
    for await (const page of twins.devices(FLEET_ID)) devices += page.length;
    return { devices, events: await countRows(clickhouse, FLEET_ID) };
  }

  twins(devices: readonly string[]): Promise<unknown[]> {
    return this.stores.twins.read(FLEET_ID, devices);
  }

  rows(devices: readonly string[]): Promise<object[]> {
    return rowsOf(this.stores.clickhouse, devices);
  }

  async close(): Promise<void> {
    await Promise.all([this.log.close(), this.stores.close()]);
  }
}

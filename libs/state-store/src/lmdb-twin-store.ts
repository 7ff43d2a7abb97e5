import { type Database, open, type RootDatabase } from 'lmdb';
import { setImmediate } from 'node:timers/promises';
import { type PartitionCommit, type StoredTwin, TwinStore } from './twin-store';

const FLEET_ID_BYTES = 6;
const PAGE_LENGTH = 10_000;

function keyOf(fleetId: number, device: string): Buffer {
  const key = Buffer.allocUnsafe(FLEET_ID_BYTES + Buffer.byteLength(device));
  key.writeUIntBE(fleetId, 0, FLEET_ID_BYTES);
  key.write(device, FLEET_ID_BYTES);
  return key;
}

export class LmdbTwinStore extends TwinStore {
  private readonly root: RootDatabase;
  private readonly twins: Database<Uint8Array, Buffer>;
  /** A partition's position is its entry's version, which LMDB can make a batch conditional on. */
  private readonly versions: Database<null, number>;

  constructor(directory: string) {
    super();
    this.root = open({ path: directory, noSubdir: false, overlappingSync: false });
    this.twins = this.root.openDB({ name: 'twins', encoding: 'binary', keyEncoding: 'binary' });
    this.versions = this.root.openDB({ name: 'positions', useVersions: true });
  }

  read(fleetId: number, devices: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    return Promise.resolve(devices.map((device) => this.get(keyOf(fleetId, device))));
  }

  positions(partitions: readonly number[]): Promise<(number | undefined)[]> {
    return Promise.resolve(partitions.map((partition) => this.versions.getEntry(partition)?.version));
  }

  commit({ partition, expected, next, twins }: PartitionCommit): Promise<boolean> {
    const write = () => {
      this.put(twins);
      void this.versions.put(partition, null, next);
    };
    return expected === undefined
      ? this.versions.ifNoExists(partition, write)
      : this.versions.ifVersion(partition, expected, write);
  }

  async write(twins: readonly StoredTwin[]): Promise<void> {
    await this.root.batch(() => this.put(twins));
  }

  async *devices(fleetId: number): AsyncIterable<string[]> {
    const end = keyOf(fleetId + 1, '');
    // No device has the empty id, so the range can start after it.
    for (let after = ''; ; await setImmediate()) {
      const keys = this.twins.getKeys({
        start: keyOf(fleetId, after),
        exclusiveStart: true,
        end,
        limit: PAGE_LENGTH,
      });
      const devices = Array.from(keys, (key) => key.toString('utf8', FLEET_ID_BYTES));
      if (devices.length === 0) return;
      after = devices.at(-1)!;
      yield devices;
    }
  }

  async remove(fleetId: number, devices: readonly string[]): Promise<void> {
    await this.root.batch(() => {
      for (const device of devices) void this.twins.remove(keyOf(fleetId, device));
    });
  }

  close(): Promise<void> {
    return this.root.close();
  }

  /** Copies out of LMDB's shared buffer into Node's pool, which is cheaper than the buffer that `get` makes. */
  private get(key: Buffer): Uint8Array | undefined {
    const shared = this.twins.getBinaryFast(key);
    return shared && Buffer.from(shared.subarray(0, shared.length));
  }

  private put(twins: readonly StoredTwin[]): void {
    for (const { fleetId, device, value } of twins) void this.twins.put(keyOf(fleetId, device), value);
  }
}

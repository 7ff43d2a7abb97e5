import { MILLISECOND_US } from '@fleet-twin/events';
import type { DeviceChanges, DeviceRecord } from '@fleet-twin/service-kit';
import { ConfigStore, type RecordWrite, type StoredRecord } from '@fleet-twin/state-store';
import { Inject, Injectable } from '@nestjs/common';

const recordAt = (accountId: number, device: string) => ({ accountId, shelf: 'devices', key: device });
const nameAt = (accountId: number, name: string) => ({ accountId, shelf: 'names', key: name });
const recordIn = (stored: StoredRecord | undefined) => JSON.parse(stored?.value ?? '{}') as DeviceRecord;

/** What has been set on devices through the REST API, and an index that keeps their names unique. */
@Injectable()
export class DeviceRecords {
  constructor(@Inject(ConfigStore) private readonly store: ConfigStore) {}

  async read(accountId: number, devices: readonly string[]): Promise<DeviceRecord[]> {
    return (await this.store.read(devices.map((device) => recordAt(accountId, device)))).map(recordIn);
  }

  async named(accountId: number, name: string): Promise<string | undefined> {
    const [stored] = await this.store.read([nameAt(accountId, name)]);
    return stored && (JSON.parse(stored.value) as string);
  }

  async update(accountId: number, device: string, changes: DeviceChanges): Promise<boolean> {
    const address = recordAt(accountId, device);
    for (;;) {
      const [stored] = await this.store.read([address]);
      const old = recordIn(stored);
      const { uniqueName = old.uniqueName, loggingUntilUs = old.loggingUntilUs } = changes;
      const record: DeviceRecord = {
        uniqueName: uniqueName ?? undefined,
        loggingUntilUs: loggingUntilUs ?? undefined,
        updatedAtUs: Date.now() * MILLISECOND_US,
      };
      const writes: RecordWrite[] = [
        { ...address, expected: stored?.revision ?? 0, value: JSON.stringify(record) },
      ];
      if (record.uniqueName !== old.uniqueName) {
        if (old.uniqueName) writes.push({ ...nameAt(accountId, old.uniqueName), value: undefined });
        if (uniqueName) {
          if (((await this.named(accountId, uniqueName)) ?? device) !== device) return false;
          writes.push({ ...nameAt(accountId, uniqueName), expected: 0, value: JSON.stringify(device) });
        }
      }
      if (await this.store.commit(writes)) return true;
    }
  }
}

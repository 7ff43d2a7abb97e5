import { type ConfigChange, configChange, sameKey } from '@fleet-twin/events';
import {
  type ConfigEntry,
  type ConfigItem,
  configItem,
  type ConfigKey,
  ConfigLookup,
  SERVER_ERROR,
} from '@fleet-twin/microvisor';
import type { DeviceActor } from '../device/device-actor';
import { type Capacity, ServiceModel } from './service-model';
import type { WorkerQueue } from './worker-queue';

/** Where a fleet's fetches go. */
export interface ConfigCloud {
  readonly queue: WorkerQueue;
  request(actor: DeviceActor, channel: number, keys: readonly ConfigKey[]): void;
  /** A fault changes a key. Returns what to give the devices that it hits, unless the service sees to that. */
  change(key: ConfigKey, value: string | undefined, atUs: number): ConfigItem | undefined;
}

/** A key that has never been set is read as version 0. Its name is then the firmware's own text, bound for an event. */
export function neverSet({ id, world }: DeviceActor, key: ConfigKey): ConfigItem {
  return configItem(key, undefined, world.findings.holdsSecret(id, key.key) ? undefined : 0);
}

/** The config service in virtual time: a queueing model in front of the real lookup. */
export class ConfigService extends ServiceModel implements ConfigCloud {
  constructor(
    capacity: Capacity,
    private readonly lookup: (actor: DeviceActor, key: ConfigKey) => ConfigItem,
    readonly changes: ConfigChange[] = [],
  ) {
    super(capacity);
  }

  /** Each entry is set at the start, as version 1. */
  static holding(capacity: Capacity, given: readonly ConfigEntry[], atUs: number): ConfigService {
    const entries = given.map((entry) => ({ ...entry, version: 1 }));
    const changes = entries.map((entry) => configChange(entry, { ...entry, atUs }));
    const held = new ConfigLookup(entries);
    const lookup = (actor: DeviceActor, key: ConfigKey) => {
      const item = held.find(actor.id, key);
      return item.origin ? item : neverSet(actor, key);
    };
    return new ConfigService(capacity, lookup, changes);
  }

  request(actor: DeviceActor, channel: number, keys: readonly ConfigKey[]): void {
    this.send(actor, {
      channel,
      treatment: actor.conditions.config,
      latencyUs: 0,
      limitUs: Infinity,
      reply: (fate) => {
        const items = keys.map((key) => (fate === 'served' ? this.find(actor, key) : SERVER_ERROR));
        actor.kernel.deliverConfigReply(channel, items);
      },
    });
  }

  change(key: ConfigKey, value: string | undefined, atUs: number): ConfigItem {
    const version = (this.changes.findLast((change) => sameKey(change, key))?.version ?? 0) + 1;
    this.changes.push(configChange(key, { version, atUs, value }));
    return configItem(key, value, version);
  }

  private find(actor: DeviceActor, wanted: ConfigKey): ConfigItem {
    const change = actor.conditions.configChanges.findLast((other) => sameKey(other, wanted));
    return change?.item ?? this.lookup(actor, wanted);
  }
}

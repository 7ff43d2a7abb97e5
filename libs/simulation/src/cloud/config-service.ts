import { type ConfigItem, type ConfigKey, type ConfigLookup, SERVER_ERROR } from '@fleet-twin/microvisor';
import type { DeviceActor } from '../device/device-actor';
import { type Capacity, ServiceModel } from './service-model';

/** The config service: a queueing model in front of the real lookup. */
export class ConfigService extends ServiceModel {
  constructor(
    capacity: Capacity,
    private readonly lookup: Pick<ConfigLookup, 'find'>,
  ) {
    super(capacity);
  }

  request(actor: DeviceActor, channel: number, keys: readonly ConfigKey[]): void {
    this.send(actor, {
      treatment: actor.conditions.config,
      latencyUs: 0,
      limitUs: Infinity,
      reply: (fate) => {
        const items = keys.map((key) => (fate === 'served' ? this.find(actor, key) : SERVER_ERROR));
        actor.kernel.deliverConfigReply(channel, items);
      },
    });
  }

  private find({ id, conditions }: DeviceActor, wanted: ConfigKey): ConfigItem {
    const change = conditions.configChanges.findLast(
      ({ key, scope, store }) => key === wanted.key && scope === wanted.scope && store === wanted.store,
    );
    return change?.item ?? this.lookup.find(id, wanted);
  }
}

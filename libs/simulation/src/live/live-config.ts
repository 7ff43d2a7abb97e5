import { type ConfigItem, configItem, type ConfigKey, SERVER_ERROR } from '@fleet-twin/microvisor';
import { type ConfigCloud, neverSet } from '../cloud/config-service';
import { type Capacity, ServiceModel } from '../cloud/service-model';
import type { DeviceActor } from '../device/device-actor';

export interface LiveFetch {
  readonly device: string;
  readonly keys: readonly ConfigKey[];
}

/** Of one key. Without a value it is not found. It has a version unless it has never been set. */
export type FetchedItem =
  { readonly value?: string | undefined; readonly version?: number | undefined } | 'SERVERERROR';

/** The real config service, as a live run reaches it. */
export interface LiveCloud {
  /** Hand `answer` to `LiveSimulation.at` if a reply comes. */
  fetch(request: LiveFetch, answer: (items: readonly FetchedItem[]) => void): void;
  /** Without a value the key is deleted. */
  write(key: ConfigKey, value: string | undefined): void;
}

const WITHHELD = '*'.charCodeAt(0);

/** The network and the faults are modelled, and the service is real. */
export class LiveConfig extends ServiceModel implements ConfigCloud {
  /** Devices that were answered together share an item, which is so encoded once. */
  private readonly encoded = new WeakMap<object, ConfigItem>();

  constructor(
    { workers, service }: Capacity,
    private readonly cloud: LiveCloud,
  ) {
    super({ workers, service });
  }

  request(actor: DeviceActor, channel: number, keys: readonly ConfigKey[]): void {
    let fetched: readonly FetchedItem[] = [];
    this.send(actor, {
      channel,
      treatment: actor.conditions.config,
      latencyUs: 0,
      limitUs: Infinity,
      relay: (goOn) =>
        this.cloud.fetch({ device: actor.id, keys }, (items) => {
          fetched = items;
          goOn();
        }),
      reply: (fate) => {
        const items = keys.map((key, index) =>
          fate === 'served' ? this.itemFor(actor, key, fetched[index]!) : SERVER_ERROR,
        );
        actor.kernel.deliverConfigReply(channel, items);
      },
    });
  }

  change(key: ConfigKey, value: string | undefined): undefined {
    this.cloud.write(key, value);
  }

  /** The real service takes its own time. Only a brownout adds the model's. */
  protected override serviceUs(actor: DeviceActor, slowdown: number): number {
    return slowdown > 1 ? super.serviceUs(actor, slowdown) : 0;
  }

  private itemFor(actor: DeviceActor, key: ConfigKey, fetched: FetchedItem): ConfigItem {
    if (fetched === 'SERVERERROR') return SERVER_ERROR;
    if (fetched.version === undefined) return neverSet(actor, key);
    const { id, driver, world } = actor;
    let item = this.encoded.get(fetched);
    if (!item) this.encoded.set(fetched, (item = configItem(key, fetched.value, fetched.version)));
    if (key.store !== 'SECRET' || !fetched.value) return item;
    // A remote client can read all of its device's RAM, and the API must not give a secret away.
    if (driver) return { ...item, value: item.value.map(() => WITHHELD) };
    world.findings.learnSecret(key.scope === 'DEVICE' ? id : '', fetched.value);
    return item;
  }
}

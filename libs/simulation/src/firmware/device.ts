import {
  CALL_STATUSES,
  type CallStatus,
  CHANNEL_TYPES,
  type ChannelType,
  NETWORK_STATUSES,
  type NetworkStatus,
  NOTIFICATION_TYPES,
} from '@fleet-twin/events';
import {
  BUFFER_BLOCK_BYTES,
  CONFIG_FETCH_RESULTS,
  CONFIG_KEY_RESULTS,
  CONFIG_SCOPES,
  CONFIG_STORES,
  type ConfigItem,
  type ConfigKey,
  type Kernel,
  MvConfigKeyFetchParams,
  MvConfigKeyToFetch,
  MvConfigResponseData,
  MvConfigResponseReadItemParams,
  MvNotification,
  MvNotificationSetup,
  MvOpenChannelParams,
  MvRequestNetworkParams,
  RAM_BYTES,
  RAM_START,
  Status,
  STRUCT_VERSION,
} from '@fleet-twin/microvisor';
import type { Random } from '../random';
import type { Notification } from './firmware';

export interface Buffer {
  readonly address: number;
  readonly size: number;
}

export interface ChannelOptions {
  readonly type: ChannelType;
  readonly center: number;
  readonly network: number;
  readonly tag: number;
  readonly send: Buffer;
  readonly receive: Buffer;
}

interface Ring {
  readonly irq: number;
  readonly address: number;
  readonly slots: number;
  readSlot: number;
}

/** Room for the largest result: two words, or a 64-bit time. */
const OUT_BYTES = 8;
const VALUE_BYTES_MAX = 16 * 1024;

/**
 * What firmware sees of its device: the system calls without pointers. It lays the C structs out in the
 * device's RAM and makes the real calls, so every rule stays in the kernel. A call that can fail at run time
 * returns the name of its status; one that fails only through a programming error throws.
 *
 * Rings are placed from the bottom of RAM, with scratch space above them, and buffers from the top.
 */
export class Device {
  private rings: readonly Ring[] = [];
  private out = RAM_START;
  private buffersStart = RAM_START + RAM_BYTES;

  constructor(
    readonly id: string,
    private readonly kernel: Kernel,
    readonly random: Random,
  ) {}

  private get params(): number {
    return this.out + OUT_BYTES;
  }

  /** Memory for a channel, sized and aligned as every channel type accepts. */
  allocate(bytes: number): Buffer {
    const size = Math.ceil(bytes / BUFFER_BLOCK_BYTES) * BUFFER_BLOCK_BYTES;
    return { address: (this.buffersStart -= size), size };
  }

  microseconds(): number {
    mustSucceed(this.kernel.mvGetMicroseconds(this.out));
    return this.kernel.ram.readUint64(this.out);
  }

  /** Returns the center's handle. Its notifications go to the firmware's mailbox. */
  setupNotifications(irq: number, slots: number): number {
    const ring = { irq, address: this.out, slots, readSlot: 0 };
    this.kernel.write(ring.address, new Uint8Array(slots * MvNotification.size));
    this.out += slots * MvNotification.size;
    this.set(MvNotificationSetup.irq, irq);
    this.set(MvNotificationSetup.buffer, ring.address);
    this.set(MvNotificationSetup.bufferSize, slots * MvNotification.size);
    mustSucceed(this.kernel.mvSetupNotifications(this.params, this.out));
    this.rings = this.rings.concat(ring);
    return this.result();
  }

  requestNetwork(center: number, tag: number): number {
    this.set(MvRequestNetworkParams.version, STRUCT_VERSION);
    this.set(MvRequestNetworkParams.notificationHandle, center);
    this.set(MvRequestNetworkParams.notificationTag, tag);
    mustSucceed(this.kernel.mvRequestNetwork(this.params, this.out));
    return this.result();
  }

  networkStatus(network: number): NetworkStatus {
    mustSucceed(this.kernel.mvGetNetworkStatus(network, this.out));
    return NETWORK_STATUSES[this.result()]!;
  }

  /** Returns the channel's handle, or why it was refused. */
  openChannel({ type, center, network, tag, send, receive }: ChannelOptions): number | CallStatus {
    this.set(MvOpenChannelParams.version, STRUCT_VERSION);
    this.set(MvOpenChannelParams.notificationHandle, center);
    this.set(MvOpenChannelParams.notificationTag, tag);
    this.set(MvOpenChannelParams.networkHandle, network);
    this.set(MvOpenChannelParams.receiveBuffer, receive.address);
    this.set(MvOpenChannelParams.receiveBufferLength, receive.size);
    this.set(MvOpenChannelParams.sendBuffer, send.address);
    this.set(MvOpenChannelParams.sendBufferLength, send.size);
    this.set(MvOpenChannelParams.channelType, CHANNEL_TYPES.indexOf(type));
    this.set(MvOpenChannelParams.endpointLength, 0);
    const status = this.kernel.mvOpenChannel(this.params, this.out);
    return status === Status.OKAY ? this.result() : CALL_STATUSES[status]!;
  }

  closeChannel(channel: number): CallStatus {
    this.kernel.ram.writeUint32(this.out, channel);
    return CALL_STATUSES[this.kernel.mvCloseChannel(this.out)]!;
  }

  sendConfigRequest(channel: number, keys: readonly ConfigKey[]): CallStatus {
    let entry: number = MvConfigKeyFetchParams.size;
    let text = this.params + entry + keys.length * MvConfigKeyToFetch.size;
    this.set(MvConfigKeyFetchParams.count, keys.length);
    this.set(MvConfigKeyFetchParams.keys, this.params + entry);
    for (const { scope, store, key } of keys) {
      this.set(entry + MvConfigKeyToFetch.scope, CONFIG_SCOPES.indexOf(scope));
      this.set(entry + MvConfigKeyToFetch.store, CONFIG_STORES.indexOf(store));
      this.set(entry + MvConfigKeyToFetch.key, text);
      this.set(entry + MvConfigKeyToFetch.keyLength, key.length);
      // A character past ASCII becomes a byte that the kernel refuses.
      for (let index = 0; index < key.length; index++) {
        this.kernel.ram.writeUint8(text++, Math.min(key.charCodeAt(index), 0xff));
      }
      entry += MvConfigKeyToFetch.size;
    }
    return CALL_STATUSES[this.kernel.mvSendConfigFetchRequest(channel, this.params)]!;
  }

  /** The reply's items in the order of the request, or why there are none. */
  readConfigReply(channel: number): ConfigItem[] | 'RESPONSETOOLARGE' | CallStatus {
    const status = this.kernel.mvReadConfigFetchResponseData(channel, this.out);
    if (status !== Status.OKAY) return CALL_STATUSES[status]!;
    const result = CONFIG_FETCH_RESULTS[this.result(MvConfigResponseData.result)]!;
    if (result !== 'OK') return result;

    const items: ConfigItem[] = [];
    const data = this.params + MvConfigResponseReadItemParams.size;
    for (let index = 0, count = this.result(MvConfigResponseData.count); index < count; index++) {
      this.set(MvConfigResponseReadItemParams.index, index);
      this.set(MvConfigResponseReadItemParams.result, this.out);
      this.set(MvConfigResponseReadItemParams.length, this.out + 4);
      this.set(MvConfigResponseReadItemParams.data, data);
      this.set(MvConfigResponseReadItemParams.capacity, VALUE_BYTES_MAX);
      mustSucceed(this.kernel.mvReadConfigResponseItem(channel, this.params));
      items.push({
        result: CONFIG_KEY_RESULTS[this.result()]!,
        value: this.kernel.read(data, this.result(4)),
      });
    }
    return items;
  }

  /** For the interrupt handler: takes the next new record of a ring, and zeroes its event type. */
  readRing(irq: number): Notification | undefined {
    const { ram } = this.kernel;
    const ring = this.rings.find((candidate) => candidate.irq === irq);
    if (!ring) return undefined;
    const record = ring.address + ring.readSlot * MvNotification.size;
    const type = NOTIFICATION_TYPES[ram.readUint32(record + MvNotification.eventType)]!;
    if (type === 'NOEVENT') return undefined;
    ram.writeUint32(record + MvNotification.eventType, 0);
    ring.readSlot = (ring.readSlot + 1) % ring.slots;
    const microseconds = ram.readUint64(record + MvNotification.microseconds);
    return { type, tag: ram.readUint32(record + MvNotification.tag), microseconds };
  }

  private set(offset: number, value: number): void {
    this.kernel.ram.writeUint32(this.params + offset, value);
  }

  private result(offset = 0): number {
    return this.kernel.ram.readUint32(this.out + offset);
  }
}

function mustSucceed(status: number): void {
  if (status !== Status.OKAY) throw new Error(`A system call failed with ${CALL_STATUSES[status]}.`);
}

import type { ChannelType, ClosureReason, Labels, NetworkStatus } from '@fleet-twin/events';
import { deliverBytes, takeSentBytes } from './byte-streams';
import { disconnectChannel } from './channel-closure';
import { deliverConfigReply } from './config-fetch';
import type { ConfigItem } from './config-keys';
import { DeviceState } from './device-state';
import { byHandle } from './lists';
import { checkIn, updateLink } from './link';
import { inRam, Memory } from './memory';
import { takeInterrupt } from './notifications';
import { PagePool } from './pages';
import type { Platform } from './platform';
import { boot, crashApplication } from './restarts';
import { SystemCalls } from './system-calls';

/** Thrown at application code once the kernel has torn it down. Whoever runs the application restarts it. */
export class ApplicationCrash extends Error {
  override readonly name = 'ApplicationCrash';
}

/** The kernel's real state, read from its own tables and not from its events. */
export interface KernelState {
  readonly boot: number;
  readonly status: NetworkStatus;
  readonly reasons: number;
  readonly networkHandles: number;
  readonly centers: number;
  readonly openChannels: readonly { readonly channel: number; readonly channelType: ChannelType }[];
  readonly fetchesUnderWay: number;
  readonly notificationsUnhandled: number;
  readonly wallOffsetUs: number | undefined;
}

/** One device's Microvisor: the system calls, and the side that the modem and the cloud talk to. */
export class Kernel extends SystemCalls {
  constructor(id: string, platform: Platform, pool = new PagePool()) {
    super(new DeviceState(id, new Memory(pool), platform));
  }

  /** RAM without any checks, for a runtime that lays out its own structs. */
  get ram(): Memory {
    return this.device.memory;
  }

  /** A load by application code. Outside RAM it crashes the application. */
  read(address: number, length: number): Uint8Array {
    if (!inRam(address, length)) this.fault('read', address);
    return this.ram.read(address, length);
  }

  /** A store by application code. Outside RAM, or into a channel's send buffer, it crashes the application. */
  write(address: number, bytes: ArrayLike<number>): void {
    if (!this.device.canWrite(address, bytes.length)) this.fault('wrote to', address);
    this.ram.write(address, bytes);
  }

  boot(labels?: Labels): void {
    boot(this.device, labels);
  }

  /** The modem has reached the server. It has no effect unless the kernel is CONNECTING. */
  linkUp(): void {
    if (this.device.status === 'CONNECTING') updateLink(this.device, this.device.reasons, true);
  }

  linkDown(): void {
    updateLink(this.device, this.device.reasons, false);
  }

  /** The exchange that follows a connection: the server sets the clock, and takes any error reports. */
  checkIn(wallOffsetUs: number): void {
    checkIn(this.device, wallOffsetUs);
  }

  /** The handler of a pending IRQ runs. */
  takeInterrupt(irq: number): void {
    takeInterrupt(this.device, irq);
  }

  deliverConfigReply(channel: number, items: readonly ConfigItem[]): void {
    deliverConfigReply(this.device, channel, items);
  }

  /** Takes bytes out of a byte stream's send buffer, onto the network. */
  takeSentBytes(channel: number, countMax: number): Uint8Array {
    return takeSentBytes(this.device, channel, countMax);
  }

  /** Offers bytes to a byte stream's receive buffer. Returns how many fitted; the sender holds the rest. */
  deliverBytes(channel: number, bytes: Uint8Array): number {
    return deliverBytes(this.device, channel, bytes);
  }

  /** The far end kills one channel. */
  disconnectChannel(handle: number, reason: Exclude<ClosureReason, 'NONE'>): void {
    const channel = byHandle(this.device.channels, handle);
    if (channel) disconnectChannel(this.device, channel, reason);
  }

  inspect(): KernelState {
    const { boot, status, reasons, networks, centers, channels, wallOffsetUs } = this.device;
    return {
      boot,
      status,
      reasons,
      networkHandles: networks.length,
      centers: centers.length,
      openChannels: channels
        .filter(({ closure }) => closure === 'NONE')
        .map(({ handle, type }) => ({ channel: handle, channelType: type })),
      fetchesUnderWay: channels.filter(({ requestedAtUs }) => requestedAtUs !== undefined).length,
      notificationsUnhandled: centers.reduce((sum, { unhandled }) => sum + unhandled.length, 0),
      wallOffsetUs,
    };
  }

  private fault(access: string, address: number): never {
    crashApplication(this.device);
    throw new ApplicationCrash(`The application ${access} protected memory at 0x${address.toString(16)}.`);
  }
}

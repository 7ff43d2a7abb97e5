import {
  type ChannelType,
  type ClosureReason,
  type Labels,
  type NetworkStatus,
  Reason,
  type ReasonName,
} from '@fleet-twin/events';
import { carryBytes } from './byte-streams';
import { disconnectChannel } from './channel-closure';
import { trueDuration } from './clock';
import { deliverConfigReply } from './config-fetch';
import type { ConfigItem, KeyVersion } from './config-keys';
import { DeviceState, type PostedRecord } from './device-state';
import { deliverHttpReply } from './http';
import type { HttpFailure, HttpReply } from './http-messages';
import { checkIn, type Link, updateLink } from './link';
import { byHandle } from './lists';
import { inRam, isReadable, Memory } from './memory';
import { noteHandled, takeInterrupt } from './notifications';
import { PagePool } from './pages';
import type { Platform } from './platform';
import {
  type Boot,
  boot,
  clearApplication,
  crashApplication,
  replaceApplication,
  restartApplication,
  shutDown,
} from './restarts';
import { takeLogMessage } from './server-log';
import { SystemCalls } from './system-calls';

/** Thrown at application code that has touched memory it may not. Whoever runs the application crashes it. */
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
  readonly httpUnderWay: number;
  readonly configReads: readonly KeyVersion[];
  readonly notificationsUnhandled: number;
  /** The wall clock minus the fleet's time, when it was last set. */
  readonly wallOffsetUs: number | undefined;
}

/** The reasons whose causes lie outside the kernel: in a timer, or with the server. */
type OutsideReason = Extract<
  ReasonName,
  'MINIMUMCHECKINEXPIRED' | 'FETCHINGUPDATE' | 'DEBUGGERATTACHED' | 'ENHANCECALM'
>;

/** One device's Microvisor: the system calls, and the side that the modem and the cloud talk to. */
export class Kernel extends SystemCalls {
  /** `driftPpb` is how much too fast its clocks run, in parts per billion. */
  constructor(id: string, platform: Platform, pool = new PagePool(), driftPpb = 0) {
    super(new DeviceState(id, new Memory(pool), platform));
    this.device.driftPpb = driftPpb;
  }

  get status(): NetworkStatus {
    return this.device.status;
  }

  get pendingIrqs(): readonly number[] {
    return this.device.pendingIrqs;
  }

  get hasUnhandledRecords(): boolean {
    return this.device.centers.some(({ unhandled }) => unhandled.length > 0);
  }

  /** RAM without any checks, for a runtime that lays out its own structs. */
  get ram(): Memory {
    return this.device.memory;
  }

  /** A load by application code. Outside RAM it throws an ApplicationCrash. */
  read(address: number, length: number): Uint8Array {
    if (!isReadable(address, length))
      throw new ApplicationCrash(`The application read ${outsideRam(address)}.`);
    return this.ram.read(address, length);
  }

  canWrite(address: number, length: number): boolean {
    return this.device.canWrite(address, length);
  }

  /** A store by application code. Outside RAM, or into a channel's send buffer, it throws an ApplicationCrash. */
  write(address: number, bytes: ArrayLike<number>): void {
    if (!this.device.canFill(address, bytes.length)) {
      const place = inRam(address, bytes.length)
        ? `to a channel's send buffer, at ${hex(address)}`
        : outsideRam(address);
      throw new ApplicationCrash(`The application wrote ${place}.`);
    }
    this.ram.write(address, bytes);
    noteHandled(this.device, address, bytes.length);
  }

  /** The fleet's time that passes while this device's clock counts a duration. */
  trueDuration(countedUs: number): number {
    return trueDuration(this.device, countedUs);
  }

  boot(how: Boot): void {
    boot(this.device, how);
  }

  shutDown(cause: Parameters<typeof shutDown>[1]): void {
    shutDown(this.device, cause);
  }

  /** Reports that the device is leaving its fleet, until it boots again. */
  retire(): void {
    this.device.record({ type: 'device.retired' });
  }

  crashApplication(): void {
    crashApplication(this.device);
  }

  clearApplication(): void {
    clearApplication(this.device);
  }

  restartApplication(hasApplication: boolean): void {
    restartApplication(this.device, hasApplication);
  }

  replaceApplication(hasApplication: boolean, labels: Labels): void {
    replaceApplication(this.device, hasApplication, labels);
  }

  /** It has no effect on a kernel that does not want a connection. */
  linkChanged(link: Link): void {
    updateLink(this.device, this.device.reasons, link);
  }

  setReason(reason: OutsideReason, holds: boolean): void {
    const others = this.device.reasons & ~Reason[reason];
    updateLink(this.device, holds ? others | Reason[reason] : others);
  }

  /** An exchange with the server, which sets the clock and takes any error reports. */
  checkIn(wallOffsetUs: number): void {
    checkIn(this.device, wallOffsetUs);
  }

  setLoggingDisabled(disabled: boolean): void {
    this.device.loggingDisabled = disabled;
  }

  takeInterrupt(irq: number, handler?: () => void): boolean {
    return takeInterrupt(this.device, irq, handler);
  }

  /** The records of an IRQ's ring that have not been marked as handled, oldest first. */
  unhandledRecords(irq: number): readonly PostedRecord[] {
    return this.device.centers.find((center) => center.irq === irq)?.unhandled ?? [];
  }

  /** Whether a reply to the request that was sent on a channel would still be taken. */
  awaitsReply(channel: number): boolean {
    return byHandle(this.device.channels, channel)?.requestedAtUs !== undefined;
  }

  unansweredRequests(): { type: ChannelType; sentUs: number }[] {
    return this.device.channels.flatMap(({ type, requestedAtUs }) =>
      requestedAtUs === undefined ? [] : { type, sentUs: requestedAtUs },
    );
  }

  deliverConfigReply(channel: number, items: readonly ConfigItem[]): void {
    deliverConfigReply(this.device, channel, items);
  }

  deliverHttpReply(channel: number, reply: HttpReply | HttpFailure): void {
    deliverHttpReply(this.device, channel, reply);
  }

  carryBytes(channel: number): Uint8Array {
    return carryBytes(this.device, channel);
  }

  /** The oldest message of the server log, if there is one and the device is connected. */
  takeLogMessage(): Uint8Array | undefined {
    return takeLogMessage(this.device);
  }

  /** The far end kills one channel, or every one. */
  disconnectChannels(reason: Exclude<ClosureReason, 'NONE'>, handle?: number): void {
    for (const channel of this.device.channels) {
      if (channel.handle === (handle ?? channel.handle)) disconnectChannel(this.device, channel, reason);
    }
  }

  inspect(): KernelState {
    const { boot, status, reasons, networks, centers, channels, wallOffsetUs } = this.device;
    const waiting = channels.filter(({ requestedAtUs }) => requestedAtUs !== undefined);
    return {
      boot,
      status,
      reasons,
      networkHandles: networks.length,
      centers: centers.length,
      openChannels: channels
        .filter(({ closure }) => closure === 'NONE')
        .map(({ handle, type }) => ({ channel: handle, channelType: type })),
      fetchesUnderWay: waiting.filter(({ type }) => type === 'CONFIGFETCH').length,
      httpUnderWay: waiting.filter(({ type }) => type === 'HTTP').length,
      configReads: this.device.configReads,
      notificationsUnhandled: centers.reduce((sum, { unhandled }) => sum + unhandled.length, 0),
      wallOffsetUs,
    };
  }
}

function hex(address: number): string {
  return `0x${address.toString(16)}`;
}

function outsideRam(address: number): string {
  return `past its RAM, from ${hex(address)}`;
}

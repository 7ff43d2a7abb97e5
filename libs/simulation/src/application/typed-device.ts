import {
  type CallStatus,
  CHANNEL_TYPES,
  CLOSURE_REASONS,
  type ClosureReason,
  type Labels,
  NETWORK_STATUSES,
  type NetworkStatus,
  type ReasonName,
  reasonNames,
} from '@fleet-twin/events';
import type {
  ChannelOptions,
  ConfigKey,
  Device,
  HttpRequest,
  RandomStream,
  Refusal,
} from '@fleet-twin/firmware';
import {
  byHandle,
  DEVICE_SID_BYTES,
  MvNotification,
  MvNotificationSetup,
  MvOpenChannelParams,
  MvRequestNetworkParams,
  Status,
  STRUCT_VERSION,
} from '@fleet-twin/microvisor';
import { bytesOf, countOf, mustSucceed, nameOf, refusalOf } from './arguments';
import { readConfigReply, sendConfigRequest } from './config-calls';
import { readHttpResponse, sendHttpRequest } from './http-calls';
import { inBlocks, type Layout, type Region } from './layout';

const FIRST_IRQ = 41;
const RING_SLOTS = 8;
/** Holds the largest config request. */
const SEND_BYTES = 2048;
const RECEIVE_BYTES = 5120;
const LOG_BYTES = 4096;
/** The length of a log message is 16 bits wide. */
const LOG_LENGTH_MAX = 0xffff;

/** Counts what firmware does, and throws once that is more than a real one could. */
export interface Meter {
  count(): void;
}

/** Lays the C structs out in the device's RAM and makes the real calls, so every rule stays in the kernel. */
export class TypedDevice implements Device {
  private logBuffer: Region | undefined = undefined;

  constructor(
    readonly id: string,
    readonly labels: Labels,
    readonly random: RandomStream,
    private readonly layout: Layout,
    private readonly meter: Meter,
  ) {}

  sid(): string {
    const { kernel, params } = this.enter();
    mustSucceed('mvGetDeviceId', kernel.mvGetDeviceId(params, DEVICE_SID_BYTES));
    return kernel.ram.readLatin1(params, DEVICE_SID_BYTES);
  }

  microseconds(): number {
    const { kernel, out } = this.enter();
    mustSucceed('mvGetMicroseconds', kernel.mvGetMicroseconds(out));
    return kernel.ram.readUint64(out);
  }

  wallTime(): number | undefined {
    const { kernel, out } = this.enter();
    return kernel.mvGetWallTime(out) === Status.OKAY ? kernel.ram.readUint64(out) : undefined;
  }

  setupNotifications({ slots = RING_SLOTS, irq = this.freeIrq() } = {}): number {
    const layout = this.enter();
    const ring = layout.addRing(countOf('irq', irq), countOf('slots', slots));
    layout.set(MvNotificationSetup.irq, irq);
    layout.set(MvNotificationSetup.buffer, ring.address);
    layout.set(MvNotificationSetup.bufferSize, slots * MvNotification.size);
    const status = layout.kernel.mvSetupNotifications(layout.params, layout.out);
    if (status !== Status.OKAY) layout.removeRing(ring);
    mustSucceed('mvSetupNotifications', status);
    return (ring.handle = layout.result());
  }

  closeNotifications(center: number): void {
    const layout = this.enter();
    const ring = byHandle(layout.rings, center);
    mustSucceed(
      'mvCloseNotifications',
      layout.kernel.mvCloseNotifications(layout.handleAt(ring?.handle ?? 0)),
    );
    layout.removeRing(ring!);
  }

  requestNetwork(center: number, tag = 0): number {
    const layout = this.enter();
    layout.set(MvRequestNetworkParams.version, STRUCT_VERSION);
    layout.set(MvRequestNetworkParams.notificationHandle, center);
    layout.set(MvRequestNetworkParams.notificationTag, tag);
    mustSucceed('mvRequestNetwork', layout.kernel.mvRequestNetwork(layout.params, layout.out));
    return layout.result();
  }

  networkStatus(network: number): NetworkStatus {
    const layout = this.enter();
    mustSucceed('mvGetNetworkStatus', layout.kernel.mvGetNetworkStatus(network, layout.out));
    return NETWORK_STATUSES[layout.result()]!;
  }

  releaseNetwork(network: number): void {
    const layout = this.enter();
    mustSucceed('mvReleaseNetwork', layout.kernel.mvReleaseNetwork(layout.handleAt(network)));
  }

  networkReasons(): { reasons: ReasonName[]; handles: number } {
    const layout = this.enter();
    mustSucceed('mvGetNetworkReasons', layout.kernel.mvGetNetworkReasons(layout.out, layout.out + 4));
    return { reasons: reasonNames(layout.result()), handles: layout.result(4) };
  }

  openChannel(options: ChannelOptions): number | Refusal {
    const { type, center, network, tag = 0, endpoint } = options;
    const layout = this.enter();
    const sendBytes = inBlocks(countOf('sendBytes', options.sendBytes ?? SEND_BYTES));
    const receiveBytes = countOf('receiveBytes', options.receiveBytes ?? RECEIVE_BYTES);
    const name = layout.params + MvOpenChannelParams.size;
    const nameEnd = endpoint ? layout.put(name, bytesOf('The endpoint', endpoint)) : name;
    const buffers = layout.allocate(sendBytes + inBlocks(receiveBytes));
    layout.set(MvOpenChannelParams.version, STRUCT_VERSION);
    layout.set(MvOpenChannelParams.notificationHandle, center);
    layout.set(MvOpenChannelParams.notificationTag, tag);
    layout.set(MvOpenChannelParams.networkHandle, network);
    layout.set(MvOpenChannelParams.receiveBuffer, buffers.address + sendBytes);
    layout.set(
      MvOpenChannelParams.receiveBufferLength,
      type === 'OPAQUEBYTES' ? receiveBytes : inBlocks(receiveBytes),
    );
    layout.set(MvOpenChannelParams.sendBuffer, buffers.address);
    layout.set(MvOpenChannelParams.sendBufferLength, sendBytes);
    layout.set(MvOpenChannelParams.channelType, CHANNEL_TYPES.indexOf(type));
    layout.set(MvOpenChannelParams.endpoint, name);
    layout.set(MvOpenChannelParams.endpointLength, nameEnd - name);
    const status = layout.kernel.mvOpenChannel(layout.params, layout.out);
    if (status === Status.OKAY) return (buffers.handle = layout.result());
    layout.free(buffers);
    return refusalOf(status);
  }

  closeChannel(channel: number): CallStatus {
    const layout = this.enter();
    const status = layout.kernel.mvCloseChannel(layout.handleAt(channel));
    if (status === Status.OKAY) layout.free(byHandle(layout.regions, channel >>> 0));
    return nameOf(status);
  }

  closureReason(channel: number): ClosureReason {
    const layout = this.enter();
    mustSucceed('mvGetChannelClosureReason', layout.kernel.mvGetChannelClosureReason(channel, layout.out));
    return CLOSURE_REASONS[layout.result()]!;
  }

  sendConfigRequest(channel: number, keys: readonly (string | ConfigKey)[]): CallStatus {
    return nameOf(sendConfigRequest(this.enter(), channel, keys));
  }

  readConfigReply(channel: number): ReturnType<Device['readConfigReply']> {
    return readConfigReply(this.enter(), channel);
  }

  sendHttpRequest(channel: number, request: HttpRequest): CallStatus {
    return nameOf(sendHttpRequest(this.enter(), channel, request));
  }

  readHttpResponse(channel: number): ReturnType<Device['readHttpResponse']> {
    return readHttpResponse(this.enter(), channel);
  }

  startLogging(bytes = LOG_BYTES): void {
    const layout = this.enter();
    const buffer = layout.allocate(inBlocks(countOf('The size of the log', bytes)));
    const status = layout.kernel.mvServerLoggingInit(buffer.address, buffer.size);
    layout.free(status === Status.OKAY ? this.logBuffer : buffer);
    mustSucceed('mvServerLoggingInit', status);
    this.logBuffer = buffer;
  }

  log(message: string): CallStatus {
    const { kernel, params } = this.enter();
    const length = this.stage(bytesOf('A log message', message).subarray(0, LOG_LENGTH_MAX));
    return nameOf(kernel.mvServerLog(params, length));
  }

  write(channel: number, data: string | Uint8Array): number | Refusal {
    const { kernel, params, out } = this.enter();
    return this.resultOf(kernel.mvWriteChannel(channel, params, this.stage(bytesOf('The data', data)), out));
  }

  writeStream(channel: number, data: string | Uint8Array): number | Refusal {
    const { kernel, params, out } = this.enter();
    return this.resultOf(
      kernel.mvWriteChannelStream(channel, params, this.stage(bytesOf('The data', data)), out),
    );
  }

  read(channel: number, bytesMax = Infinity): Uint8Array | Refusal {
    const layout = this.enter();
    const { kernel, out } = layout;
    const address = this.resultOf(kernel.mvReadChannel(channel, out, out + 4));
    if (typeof address !== 'number') return address;
    const bytes = kernel.read(address, countOf('bytesMax', Math.min(layout.result(4), bytesMax)));
    mustSucceed('mvReadChannelComplete', kernel.mvReadChannelComplete(channel, bytes.length));
    return bytes;
  }

  /** Every call starts here. */
  private enter(): Layout {
    this.meter.count();
    return this.layout;
  }

  /** Puts data where a struct would go, and returns its length. */
  private stage(bytes: Uint8Array): number {
    this.layout.put(this.layout.params, bytes);
    return bytes.length;
  }

  private resultOf(status: number): number | Refusal {
    return status === Status.OKAY ? this.layout.result() : refusalOf(status);
  }

  private freeIrq(): number {
    let irq = FIRST_IRQ;
    while (this.layout.rings.some((ring) => ring.irq === irq)) irq++;
    return irq;
  }
}

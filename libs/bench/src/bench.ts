import type { Firmware, Options } from '@fleet-twin/firmware';

/** The system calls. Arguments are in the C order, pointers are addresses, and each returns an `MvStatus`. */
export interface MicrovisorCalls {
  mvSetupNotifications(setup: number, handleOut: number): number;
  mvCloseNotifications(handleAt: number): number;
  mvRequestNetwork(params: number, handleOut: number): number;
  mvGetNetworkStatus(handle: number, statusOut: number): number;
  mvReleaseNetwork(handleAt: number): number;
  mvGetNetworkReasons(reasonsOut: number, handlesOut: number): number;
  mvOpenChannel(params: number, handleOut: number): number;
  mvReadChannel(handle: number, pointerOut: number, lengthOut: number): number;
  mvReadChannelComplete(handle: number, consumed: number): number;
  mvWriteChannel(handle: number, data: number, length: number, spaceOut: number): number;
  mvWriteChannelStream(handle: number, data: number, length: number, writtenOut: number): number;
  mvCloseChannel(handleAt: number): number;
  mvGetChannelClosureReason(handle: number, reasonOut: number): number;
  mvSendConfigFetchRequest(handle: number, request: number): number;
  mvReadConfigFetchResponseData(handle: number, responseOut: number): number;
  mvReadConfigResponseItem(handle: number, params: number): number;
  mvGetMicroseconds(timeOut: number): number;
  mvGetWallTime(timeOut: number): number;
  mvSendHttpRequest(handle: number, request: number): number;
  mvReadHttpResponseData(handle: number, responseOut: number): number;
  mvReadHttpResponseHeader(handle: number, index: number, buffer: number, size: number): number;
  mvReadHttpResponseBody(handle: number, offset: number, buffer: number, size: number): number;
  mvServerLoggingInit(buffer: number, size: number): number;
  mvServerLog(message: number, length: number): number;
  mvGetDeviceId(idOut: number, length: number): number;
}

export interface BenchConfig {
  /** ACCOUNT by default. */
  readonly scope?: 'ACCOUNT' | 'DEVICE';
  /** CONFIG by default. */
  readonly store?: 'CONFIG' | 'SECRET';
  readonly key: string;
  readonly value: string;
}

export interface BenchRequest {
  readonly method: string;
  readonly url: string;
  /** Each is `Name: value`. */
  readonly headers: readonly string[];
  readonly body: Uint8Array;
  /** The body as UTF-8. */
  readonly text: string;
}

export interface BenchResponse {
  /** 200 by default. */
  readonly statusCode?: number;
  /** Content-Length is added if it is not among them. */
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Uint8Array;
}

export interface BenchOptions {
  readonly configs?: readonly BenchConfig[];
  /** Plays the HTTP endpoint. By default every request gets 200 and `{"ok":true}`. */
  readonly http?: (request: BenchRequest) => BenchResponse | 'REQUESTFAILED';
  /** Decides the handles, and what `device.random` gives. */
  readonly seed?: number;
}

/** An event in its JSON form. */
export interface BenchEvent {
  readonly at: string;
  readonly type: string;
  readonly [field: string]: unknown;
}

export interface BenchFinding {
  readonly kind: string;
  readonly at: string;
  readonly message: string;
  readonly error?: string | undefined;
}

/** One device on a virtual clock. */
export interface Bench extends MicrovisorCalls {
  /** The application's view of RAM. What it may not touch crashes it, and throws an ApplicationCrash. */
  readonly memory: {
    read(address: number, length: number): Uint8Array;
    write(address: number, bytes: ArrayLike<number>): void;
  };
  /** What the config service holds. It can be changed at any time. Of two entries for one key, the later holds. */
  configs: BenchConfig[];

  /** Runs the clock. */
  advance(microseconds: number): void;
  /** Starts typed firmware in the place of whatever is running. Options are written as in a scenario. */
  run<Declared extends Options>(
    firmware: Firmware<Declared> | Firmware['run'],
    options?: Record<string, unknown>,
  ): void;

  /** The IRQs that have been pended, and whose handlers have not run. */
  readonly pendingIrqs: readonly number[];
  clearPendingIrq(irq: number): void;
  /** Gives an IRQ a handler, which `advance` runs 20 µs after it is pended. Undefined takes it away. */
  onInterrupt(irq: number, handler: (() => void) | undefined): void;

  dropNetwork(): void;
  restoreNetwork(): void;
  /** The far end kills a channel, by default with CHANNELRESETBYSERVER. */
  killChannel(
    handle: number,
    reason?:
      'CHANNELCLOSEDBYSERVER' | 'CHANNELRESETBYSERVER' | 'CONNECTIONTERMINATED' | 'UNEXPECTEDLYTERMINATED',
  ): void;
  /**
   * Starts a fault now. It is written as in a scenario, without `at`: `{ kind: 'power-cut', for: '1m' }`. The
   * `firmware` of an update may be the firmware itself.
   */
  inject(fault: { readonly kind: string; readonly [key: string]: unknown }): void;

  /** All that the device has reported. */
  readonly events: readonly BenchEvent[];
  /** The messages of the server log that have reached the server. */
  readonly logs: readonly string[];
  /** What typed firmware has thrown. */
  readonly crashes: readonly unknown[];
  /** The bytes that have left a byte stream's send buffer. */
  sentBytes(channel: number): Uint8Array;
  /** The mistakes that a run which ended now would list. */
  findings(): BenchFinding[];
}

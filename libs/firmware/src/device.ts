import type {
  CallStatus,
  ChannelType,
  ClosureReason,
  HttpResult,
  NetworkStatus,
  ReasonName,
} from '@fleet-twin/events';

/** The device's own stream of chance, which the scenario's seed decides. */
export interface RandomStream {
  /** Between 0 and 1. */
  fraction(): number;
  between(low: number, high: number): number;
  exponential(mean: number): number;
  /** Mean 0 and deviation 1. */
  normal(): number;
  chance(probability: number): boolean;
}

export interface ChannelOptions {
  readonly type: ChannelType;
  readonly center: number;
  readonly network: number;
  readonly tag?: number;
  /** For a byte stream: `log` keeps what it is sent, and `echo` sends it back. */
  readonly endpoint?: string;
  /** Rounded up to a multiple of 512. 2,048 by default. */
  readonly sendBytes?: number;
  /** Rounded up likewise, except on a byte stream. 5,120 by default. */
  readonly receiveBytes?: number;
}

export interface ConfigKey {
  readonly key: string;
  /** ACCOUNT by default. */
  readonly scope?: 'ACCOUNT' | 'DEVICE';
  /** CONFIG by default. */
  readonly store?: 'CONFIG' | 'SECRET';
}

export interface ConfigItem {
  readonly result: 'OK' | 'KEYNOTFOUND' | 'SERVERERROR';
  /** Empty unless the result is OK. */
  readonly value: string;
}

export interface HttpRequest {
  readonly url: string;
  /** GET by default. */
  readonly method?: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Uint8Array;
  /** How long the cloud waits for the endpoint, from 5,000 to 10,000, which is the default. */
  readonly timeoutMs?: number;
}

export interface HttpResponse {
  readonly statusCode: number;
  /** By name in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body: Uint8Array;
  /** The body as UTF-8. */
  readonly text: string;
}

/** Why a call failed. */
export type Refusal = Exclude<CallStatus, 'OKAY'>;

/**
 * The system calls without pointers. Handles are numbers. A method whose type has a status returns it when
 * it fails. The others can fail only by a mistake, and throw, which crashes the application.
 */
export interface Device {
  /** Its name in the fleet, such as `meters-7`. */
  readonly id: string;
  readonly labels: Readonly<Record<string, string>>;
  readonly random: RandomStream;

  /** mvGetDeviceId: `UV` and 32 hexadecimal digits. */
  sid(): string;
  /** mvGetMicroseconds: since Microvisor started. */
  microseconds(): number;
  /** mvGetWallTime: Unix time in microseconds, or undefined until the server has set it. */
  wallTime(): number | undefined;

  /** mvSetupNotifications. By default the ring has 8 slots, and the IRQ is a free one. */
  setupNotifications(options?: { readonly slots?: number; readonly irq?: number }): number;
  /** mvCloseNotifications */
  closeNotifications(center: number): void;

  /** mvRequestNetwork */
  requestNetwork(center: number, tag?: number): number;
  /** mvGetNetworkStatus */
  networkStatus(network: number): NetworkStatus;
  /** mvReleaseNetwork */
  releaseNetwork(network: number): void;
  /** mvGetNetworkReasons */
  networkReasons(): { reasons: ReasonName[]; handles: number };

  /** mvOpenChannel. Its buffers are the runtime's until it is closed. */
  openChannel(options: ChannelOptions): number | Refusal;
  /** mvCloseChannel */
  closeChannel(channel: number): CallStatus;
  /** mvGetChannelClosureReason: NONE while it is open. */
  closureReason(channel: number): ClosureReason;

  /** mvSendConfigFetchRequest. A key given as text is a config of the account. */
  sendConfigRequest(channel: number, keys: readonly (string | ConfigKey)[]): CallStatus;
  /** mvReadConfigFetchResponseData and mvReadConfigResponseItem: the items in the order of the request. */
  readConfigReply(channel: number): ConfigItem[] | 'RESPONSETOOLARGE' | Refusal;

  /** mvSendHttpRequest */
  sendHttpRequest(channel: number, request: HttpRequest): CallStatus;
  /** mvReadHttpResponseData, and the calls that read the headers and the body. */
  readHttpResponse(channel: number): HttpResponse | Exclude<HttpResult, 'OK'> | Refusal;

  /** mvServerLoggingInit. The buffer is rounded up to a multiple of 512, and is 4,096 bytes by default. */
  startLogging(bytes?: number): void;
  /** mvServerLog */
  log(message: string): CallStatus;

  /** mvWriteChannel, which Microvisor deprecates: all of the data or none. Returns the space left. */
  write(channel: number, data: string | Uint8Array): number | Refusal;
  /** mvWriteChannelStream, which Microvisor deprecates. Returns how many bytes it took. */
  writeStream(channel: number, data: string | Uint8Array): number | Refusal;
  /** mvReadChannel and mvReadChannelComplete, which Microvisor deprecates. The result may be empty. */
  read(channel: number, bytesMax?: number): Uint8Array | Refusal;
}

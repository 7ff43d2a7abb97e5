// Byte offsets of the C structs' fields. Every field is 4 bytes unless it says otherwise.

export const STRUCT_VERSION = 1;

/** `microseconds` is 8 bytes. */
export const MvNotification = { microseconds: 0, eventType: 8, tag: 12, size: 16 } as const;

export const MvNotificationSetup = { irq: 0, buffer: 4, bufferSize: 8, size: 12 } as const;

export const MvRequestNetworkParams = {
  version: 0,
  notificationHandle: 4,
  notificationTag: 8,
  size: 12,
} as const;

export const MvOpenChannelParams = {
  version: 0,
  notificationHandle: 4,
  notificationTag: 8,
  networkHandle: 12,
  receiveBuffer: 16,
  receiveBufferLength: 20,
  sendBuffer: 24,
  sendBufferLength: 28,
  channelType: 32,
  endpoint: 36,
  endpointLength: 40,
  size: 44,
} as const;

export const MvConfigKeyToFetch = { scope: 0, store: 4, key: 8, keyLength: 12, size: 16 } as const;

export const MvConfigKeyFetchParams = { count: 0, keys: 4, size: 8 } as const;

export const MvConfigResponseData = { result: 0, count: 4, size: 8 } as const;

/** `result` and `length` are pointers to where the kernel writes them. */
export const MvConfigResponseReadItemParams = {
  index: 0,
  result: 4,
  data: 8,
  capacity: 12,
  length: 16,
  size: 20,
} as const;

/** The length comes first, unlike in every other string. */
export const MvHttpHeader = { length: 0, data: 4, size: 8 } as const;

/** `method`, `url` and `body` are each a pointer, and then a length. */
export const MvHttpRequest = {
  method: 0,
  url: 8,
  headerCount: 16,
  headers: 20,
  body: 24,
  timeoutMs: 32,
  size: 36,
} as const;

export const MvHttpResponseData = {
  result: 0,
  statusCode: 4,
  headerCount: 8,
  bodyLength: 12,
  size: 16,
} as const;

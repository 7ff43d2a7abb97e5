// Each list is in code order: a name's index is its number in the Microvisor header and in stored data.
// Add names at the end only, with a history migration that extends the column.

export const NETWORK_STATUSES = [
  'DELIBERATELYOFFLINE',
  'CONNECTED',
  'CONNECTING',
  'DISCONNECTEDWITHLINKUP',
] as const;
export type NetworkStatus = (typeof NETWORK_STATUSES)[number];

export const CHANNEL_TYPES = ['OPAQUEBYTES', 'MQTT', 'HTTP', 'CONFIGFETCH'] as const;
export type ChannelType = (typeof CHANNEL_TYPES)[number];

export const CONFIG_SCOPES = ['ACCOUNT', 'DEVICE'] as const;
export type ConfigScope = (typeof CONFIG_SCOPES)[number];

export const CONFIG_STORES = ['SECRET', 'CONFIG'] as const;
export type ConfigStoreName = (typeof CONFIG_STORES)[number];

export const CLOSURE_REASONS = [
  'NONE',
  'CHANNELCLOSEDBYSERVER',
  'CHANNELRESETBYSERVER',
  'NETWORKDISCONNECTED',
  'CONNECTIONTERMINATED',
  'NOTYETOPEN',
  'CLOSEDBYAPPLICATION',
  'UNEXPECTEDLYTERMINATED',
] as const;
export type ClosureReason = (typeof CLOSURE_REASONS)[number];

export const NOTIFICATION_TYPES = [
  'NOEVENT',
  'NETWORKSTATUSCHANGED',
  'CHANNELDATAREADABLE',
  'CHANNELDATAWRITESPACE',
  'CHANNELNOTCONNECTED',
  'UPDATEDOWNLOADED',
] as const;
export type NotificationType = (typeof NOTIFICATION_TYPES)[number];

/** How a config fetch ended. The first four are replies; the last two are fetches that got none. */
export const FETCH_OUTCOMES = [
  'OK',
  'KEYNOTFOUND',
  'SERVERERROR',
  'RESPONSETOOLARGE',
  'ABANDONED',
  'DISCONNECTED',
] as const;
export type FetchOutcome = (typeof FETCH_OUTCOMES)[number];

/** `MvHttpResult`. OK means that the endpoint answered, with whatever status code. */
export const HTTP_RESULTS = [
  'OK',
  'UNSUPPORTEDURISCHEME',
  'UNSUPPORTEDMETHOD',
  'INVALIDHEADERS',
  'INVALIDTIMEOUT',
  'REQUESTFAILED',
  'RESPONSETOOLARGE',
] as const;
export type HttpResult = (typeof HTTP_RESULTS)[number];

/** How an HTTP request ended: with a result, or as a fetch that got no reply does. */
export const HTTP_OUTCOMES = [...HTTP_RESULTS, 'ABANDONED', 'DISCONNECTED'] as const;
export type HttpOutcome = (typeof HTTP_OUTCOMES)[number];

export function isHttpSuccess({ result, statusCode }: { result: HttpOutcome; statusCode: number }): boolean {
  return result === 'OK' && statusCode < 400;
}

export const CALL_STATUSES = [
  'OKAY',
  'TIMENOTSET',
  'PARAMETERFAULT',
  'INVALIDBUFFERSIZE',
  'PERIPHERALACCESSFAULT',
  'BUFFERALREADYINUSE',
  'INVALIDINTERRUPT',
  'INVALIDHANDLE',
  'TOOMANYNOTIFICATIONBUFFERS',
  'INVALIDVECTOR',
  'UNAVAILABLE',
  'UNSUPPORTEDSTRUCTUREVERSION',
  'TOOMANYCHANNELS',
  'UNKNOWNCHANNELENDPOINT',
  'UNKNOWNCHANNELTYPE',
  'CHANNELCLOSED',
  'NETWORKNOTCONNECTED',
  'RATELIMITED',
  'INVALIDBUFFERALIGNMENT',
  'LATEFAULT',
  'RESPONSENOTPRESENT',
  'INDEXINVALID',
  'OFFSETINVALID',
  'REQUESTALREADYSENT',
  'REQUESTUNSUCCESSFUL',
  'LOGMESSAGETOOLONG',
  'LOGGINGDISABLEDBYSERVER',
  'TOOMANYCONFIGKEYS',
  'UNKNOWNCONFIGSTORE',
  'UNKNOWNCONFIGSCOPE',
  'INVALIDCONFIGKEY',
  'INVALIDAUTHENTICATION',
  'WRONGDATAREQUESTED',
  'INTERNALERROR',
  'TOOMANYELEMENTS',
  'REQUIREDELEMENTMISSING',
  'MICROVISORBUSY',
  'ADDRESSOUTOFRANGE',
  'INPUTTOOLONG',
] as const;
export type CallStatus = (typeof CALL_STATUSES)[number];

export const SYSTEM_CALLS = [
  'mvSetupNotifications',
  'mvCloseNotifications',
  'mvRequestNetwork',
  'mvGetNetworkStatus',
  'mvReleaseNetwork',
  'mvGetNetworkReasons',
  'mvOpenChannel',
  'mvReadChannel',
  'mvReadChannelComplete',
  'mvWriteChannel',
  'mvWriteChannelStream',
  'mvCloseChannel',
  'mvGetChannelClosureReason',
  'mvSendConfigFetchRequest',
  'mvReadConfigFetchResponseData',
  'mvReadConfigResponseItem',
  'mvGetMicroseconds',
  'mvGetWallTime',
  'mvSendHttpRequest',
  'mvReadHttpResponseData',
  'mvReadHttpResponseHeader',
  'mvReadHttpResponseBody',
  'mvServerLoggingInit',
  'mvServerLog',
  'mvGetDeviceId',
] as const;
export type SystemCall = (typeof SYSTEM_CALLS)[number];

/** Turns a list of names into an enum: `codesOf(['A', 'B']).B === 1`. */
export function codesOf<const Name extends string>(names: readonly Name[]): Readonly<Record<Name, number>> {
  return Object.fromEntries(names.map((name, code) => [name, code])) as Record<Name, number>;
}

import { type CallStatus, type HttpResult, SECOND_US } from '@fleet-twin/events';
import type {
  ChannelOptions,
  ConfigItem,
  ConfigKey,
  Device,
  HttpRequest,
  HttpResponse,
  Refusal,
} from './device';
import { notification, sleep, type Task } from './waits';

/** A network handle and a center. The tasks below take every notification of that center while they run. */
export interface Connection {
  readonly center: number;
  readonly network: number;
}

export interface RequestOptions extends Pick<ChannelOptions, 'sendBytes' | 'receiveBytes'> {
  /** How long to wait for the network, and then again for the reply. 15 s by default. */
  readonly timeoutUs?: number;
}

/** Why a request brought no answer: a call's status, the result of the request as a whole, or no reply in time. */
export type Failure = Refusal | Exclude<HttpResult, 'OK'> | 'TIMEDOUT';

const NETWORK_TAG = 1;
const REQUEST_TAG = 2;
/** Longer than the cloud waits for an HTTP endpoint. */
const TIMEOUT_US = 15 * SECOND_US;

/** Asks for the network, and does not wait for it. */
export function connect(device: Device): Connection {
  const center = device.setupNotifications();
  return { center, network: device.requestNetwork(center, NETWORK_TAG) };
}

export function disconnect(device: Device, { center, network }: Connection): void {
  device.releaseNetwork(network);
  device.closeNotifications(center);
}

/** Returns false if the device is still not connected after the time given. */
export function* waitForNetwork(
  device: Device,
  { center, network }: Connection,
  timeoutUs = Infinity,
): Task<boolean> {
  const deadlineUs = device.microseconds() + timeoutUs;
  while (device.networkStatus(network) !== 'CONNECTED') {
    if (!(yield notification(deadlineUs - device.microseconds(), center))) return false;
  }
  return true;
}

/** One attempt to fetch keys. The items are in the order of the keys. */
export function fetchConfig(
  device: Device,
  connection: Connection,
  keys: readonly (string | ConfigKey)[],
  options: RequestOptions = {},
): Task<ConfigItem[] | Failure> {
  return exchange(device, connection, options, {
    type: 'CONFIGFETCH',
    send: (channel) => device.sendConfigRequest(channel, keys),
    read: (channel) => device.readConfigReply(channel),
  });
}

/** One attempt at an HTTP request. Any status code, 500 too, is a response. */
export function sendHttp(
  device: Device,
  connection: Connection,
  request: HttpRequest,
  options: RequestOptions = {},
): Task<HttpResponse | Failure> {
  return exchange(device, connection, options, {
    type: 'HTTP',
    send: (channel) => device.sendHttpRequest(channel, request),
    read: (channel) => device.readHttpResponse(channel),
  });
}

const PASSING_FAILURES: readonly Failure[] = [
  'TIMEDOUT',
  'NETWORKNOTCONNECTED',
  'CHANNELCLOSED',
  'RATELIMITED',
  'TOOMANYCHANNELS',
  'UNAVAILABLE',
  'REQUESTFAILED',
];

/** Whether trying again could not change the outcome of `fetchConfig` or `sendHttp`. For `withRetries`. */
export function isFinal(outcome: readonly ConfigItem[] | HttpResponse | Failure): boolean {
  if (typeof outcome === 'string') return !PASSING_FAILURES.includes(outcome);
  if ('statusCode' in outcome) return outcome.statusCode < 500 && ![408, 429].includes(outcome.statusCode);
  return outcome.every(({ result }) => result !== 'SERVERERROR');
}

interface Protocol<Reply> {
  readonly type: ChannelOptions['type'];
  send(channel: number): CallStatus;
  read(channel: number): Reply | Failure;
}

/** Waits for the network, opens a channel, sends one request, waits for the reply and closes the channel. */
function* exchange<Reply>(
  device: Device,
  connection: Connection,
  { timeoutUs = TIMEOUT_US, sendBytes, receiveBytes }: RequestOptions,
  protocol: Protocol<Reply>,
): Task<Reply | Failure> {
  const { center, network } = connection;
  if (device.networkStatus(network) !== 'CONNECTED') yield* waitForNetwork(device, connection, timeoutUs);
  const channel = device.openChannel({
    type: protocol.type,
    center,
    network,
    tag: REQUEST_TAG,
    sendBytes,
    receiveBytes,
  });
  // Microvisor's advice. It also lets time pass in a loop of attempts that has no pause of its own.
  if (channel === 'RATELIMITED') yield sleep(SECOND_US);
  if (typeof channel !== 'number') return channel;

  const sent = protocol.send(channel);
  let reply: Reply | Failure = sent === 'OKAY' ? 'RESPONSENOTPRESENT' : sent;
  const deadlineUs = device.microseconds() + timeoutUs;
  while (reply === 'RESPONSENOTPRESENT') {
    const posted = yield notification(deadlineUs - device.microseconds(), center);
    if (!posted) reply = 'TIMEDOUT';
    else if (posted.tag === REQUEST_TAG) reply = protocol.read(channel);
  }
  device.closeChannel(channel);
  return reply;
}

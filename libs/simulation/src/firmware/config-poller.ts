import { MILLISECOND_US, SECOND_US } from '@fleet-twin/events';
import { CONFIG_KEYS_MAX } from '@fleet-twin/microvisor';
import type { z } from 'zod';
import { REPLY_WAIT_MAX_US } from '../config-service-model';
import { KeyToFetch } from '../scenario/configs';
import { choice, duration, integer, list, section } from '../scenario/values';
import type { ChannelOptions, Device } from './device';
import { type Firmware, notification, sleep, type Task } from './firmware';
import { RetryOptions, retryPauses } from './retry';

export const ConfigPollerOptions = section({
  every: duration(MILLISECOND_US)
    .prefault('5m')
    .describe('The mean pause between polls, or their fixed period'),
  arrivals: choice(['poisson', 'fixed']).prefault('poisson'),
  timeout: duration(MILLISECOND_US, REPLY_WAIT_MAX_US)
    .prefault('10s')
    .describe('How long an attempt waits for the network, and then for the reply'),
  retry: RetryOptions.prefault({}),
  keys: list(KeyToFetch, 1, CONFIG_KEYS_MAX).prefault(['settings']),
  receiveBytes: integer(1, 128 * 1024)
    .prefault(5120)
    .describe('The receive buffer, rounded up to a multiple of 512'),
});
type Options = z.output<typeof ConfigPollerOptions>;

const IRQ = 41;
const RING_SLOTS = 8;
const NETWORK_TAG = 1;
const CONFIG_TAG = 2;
/** Holds the largest request. */
const SEND_BYTES = 2048;
/** Opened, requested, ended, posted, handled, closed. */
const EVENTS_PER_POLL = 6;

/** Holds the network, and fetches its configuration again and again. */
export function configPoller(options: Options): Firmware {
  return {
    name: 'config-poller',
    eventsPerSecond: (EVENTS_PER_POLL * SECOND_US) / options.every,
    run: (device) => poll(device, options),
  };
}

function* poll(device: Device, options: Options): Task {
  const center = device.setupNotifications(IRQ, RING_SLOTS);
  const channel: ChannelOptions = {
    type: 'CONFIGFETCH',
    center,
    network: device.requestNetwork(center, NETWORK_TAG),
    tag: CONFIG_TAG,
    send: device.allocate(SEND_BYTES),
    receive: device.allocate(options.receiveBytes),
  };
  const { every, arrivals } = options;
  // Devices with a fixed period each start at their own point in it, as they were not switched on together.
  let dueUs = arrivals === 'fixed' ? Math.floor(device.random.between(0, every)) : 0;
  for (;;) {
    yield sleep(arrivals === 'fixed' ? dueUs - device.microseconds() : device.random.exponential(every));
    if (!(yield* attempt(device, channel, options))) {
      for (const pauseUs of retryPauses(options.retry, device.random)) {
        yield sleep(pauseUs);
        if (yield* attempt(device, channel, options)) break;
      }
    }
    if (arrivals === 'fixed') dueUs += every * (Math.floor((device.microseconds() - dueUs) / every) + 1);
  }
}

/** Returns false if trying again could help. */
function* attempt(device: Device, options: ChannelOptions, { timeout, keys }: Options): Task<boolean> {
  const connectByUs = device.microseconds() + timeout;
  while (device.networkStatus(options.network) !== 'CONNECTED') {
    if (!(yield notification(connectByUs - device.microseconds()))) break;
  }
  const channel = device.openChannel(options);
  if (typeof channel !== 'number') return false;

  let reply: ReturnType<Device['readConfigReply']> = device.sendConfigRequest(channel, keys);
  const replyByUs = device.microseconds() + timeout;
  while (reply === 'OKAY' || reply === 'RESPONSENOTPRESENT') {
    const posted = yield notification(replyByUs - device.microseconds());
    if (!posted) break;
    if (posted.tag === CONFIG_TAG) reply = device.readConfigReply(channel);
  }
  device.closeChannel(channel);
  return Array.isArray(reply)
    ? reply.every(({ result }) => result !== 'SERVERERROR')
    : reply === 'RESPONSETOOLARGE';
}

import {
  connect,
  defineFirmware,
  fetchConfig,
  isFinal,
  option,
  SECOND_US,
  withRetries,
} from '@fleet-twin/firmware';
import { phaseOf, scheduleOptions, untilDue } from './schedule';

/** Opened, requested, ended, posted, handled, closed. */
export const EVENTS_PER_REQUEST = 6;

/** Holds the network, and fetches its configuration again and again. */
export const configPoller = defineFirmware({
  options: {
    ...scheduleOptions('5m', 'poisson'),
    timeout: option.duration('10s', { min: '1ms', max: '1h' }),
    retry: option.retry(),
    keys: option.keys('settings'),
    receiveBytes: option.integer(5120, { min: 1, max: 128 * 1024 }),
  },
  eventsPerSecond: ({ every }) => (EVENTS_PER_REQUEST * SECOND_US) / every,

  *run(device, options) {
    const { timeout: timeoutUs, retry, keys, receiveBytes } = options;
    const connection = connect(device);
    const phaseUs = phaseOf(device, options);
    for (;;) {
      yield untilDue(device, options, phaseUs);
      const fetch = () => fetchConfig(device, connection, keys, { timeoutUs, receiveBytes });
      yield* withRetries(device, retry, fetch, isFinal);
    }
  },
});

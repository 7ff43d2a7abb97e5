import {
  connect,
  defineFirmware,
  fetchConfig,
  isFinal,
  option,
  SECOND_US,
  withRetries,
} from '@fleet-twin/firmware';
import { EVENTS_PER_REQUEST } from './config-poller';
import { postOptions, postReading } from './readings';
import { phaseOf, scheduleOptions, untilDue } from './schedule';

/** Holds the network, fetches a secret, and posts readings with it as the token. */
export const httpTelemetry = defineFirmware({
  options: {
    ...scheduleOptions('1m', 'fixed'),
    ...postOptions('15s'),
    secret: option.key({ key: 'api-key', store: 'SECRET' }),
  },
  eventsPerSecond: ({ every }) => (EVENTS_PER_REQUEST * SECOND_US) / every,

  *run(device, options) {
    const connection = connect(device);
    const phaseUs = phaseOf(device, options);

    function* fetchToken() {
      const fetch = () => fetchConfig(device, connection, [options.secret], { timeoutUs: options.timeout });
      const items = yield* withRetries(device, options.retry, fetch, isFinal);
      return typeof items !== 'string' && items[0]!.result === 'OK' ? items[0]!.value : undefined;
    }

    let token = yield* fetchToken();
    for (;;) {
      yield untilDue(device, options, phaseUs);
      token ??= yield* fetchToken();
      if (token === undefined) continue;
      const post = () => postReading(device, connection, options, token);
      const response = yield* withRetries(device, options.retry, post, isFinal);
      // The secret may have been rotated.
      if (typeof response !== 'string' && response.statusCode === 401) token = undefined;
    }
  },
});

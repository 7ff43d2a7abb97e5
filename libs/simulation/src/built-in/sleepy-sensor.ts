import { connect, defineFirmware, disconnect, isFinal, SECOND_US, withRetries } from '@fleet-twin/firmware';
import { postOptions, postReading } from './readings';
import { phaseOf, scheduleOptions, untilDue } from './schedule';

/** A request, and the handles, status changes and notifications around it. */
const EVENTS_PER_WAKE = 18;

/** Takes the network only to post a reading, and releases it until the next, between retries too. */
export const sleepySensor = defineFirmware({
  options: { ...scheduleOptions('15m', 'fixed'), ...postOptions('1m') },
  eventsPerSecond: ({ every }) => (EVENTS_PER_WAKE * SECOND_US) / every,

  *run(device, options) {
    function* report() {
      const connection = connect(device);
      const response = yield* postReading(device, connection, options);
      disconnect(device, connection);
      return response;
    }

    // Microvisor stays connected until the application has asked for the network once.
    disconnect(device, connect(device));
    const phaseUs = phaseOf(device, options);
    for (;;) {
      yield untilDue(device, options, phaseUs);
      yield* withRetries(device, options.retry, report, isFinal);
    }
  },
});

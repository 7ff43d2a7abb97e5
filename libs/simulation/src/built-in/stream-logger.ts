import {
  type Connection,
  connect,
  defineFirmware,
  type Device,
  notification,
  option,
  SECOND_US,
  type Task,
  waitForNetwork,
  withRetries,
} from '@fleet-twin/firmware';
import { phaseOf, scheduleOptions, untilDue } from './schedule';

/** Written, and the notification of space posted and handled. */
const EVENTS_PER_LINE = 3;

/** Writes lines to the `log` endpoint over a byte stream, as early Microvisor firmware did. */
export const streamLogger = defineFirmware({
  options: {
    ...scheduleOptions('30s', 'poisson'),
    bytes: option.integer(80, { min: 1, max: 64 * 1024 }),
    sendBytes: option.integer(512, { min: 1, max: 128 * 1024 }),
    retry: option.retry(),
  },
  eventsPerSecond: ({ every }) => (EVENTS_PER_LINE * SECOND_US) / every,

  *run(device, options) {
    const connection = connect(device);
    const phaseUs = phaseOf(device, options);
    let channel: number | undefined;

    function* writeLine(): Task<boolean> {
      channel ??= yield* openLog(device, connection, options.sendBytes);
      if (channel === undefined) return false;
      if (yield* writeAll(device, channel, new Uint8Array(options.bytes))) return true;
      device.closeChannel(channel);
      channel = undefined;
      return false;
    }

    for (;;) {
      const dueUs = device.microseconds() + untilDue(device, options, phaseUs).durationUs;
      while (yield notification(dueUs - device.microseconds())) {
        if (channel === undefined || device.closureReason(channel) === 'NONE') continue;
        device.closeChannel(channel);
        channel = undefined;
      }
      yield* withRetries(device, options.retry, writeLine, Boolean);
    }
  },
});

function* openLog(device: Device, connection: Connection, sendBytes: number): Task<number | undefined> {
  yield* waitForNetwork(device, connection);
  const channel = device.openChannel({
    ...connection,
    type: 'OPAQUEBYTES',
    endpoint: 'log',
    sendBytes,
    receiveBytes: 16,
  });
  return typeof channel === 'number' ? channel : undefined;
}

/** Waits for space as often as it has to. Returns false if the channel dies first. */
function* writeAll(device: Device, channel: number, line: Uint8Array): Task<boolean> {
  for (let rest = line; ; yield notification()) {
    const written = device.writeStream(channel, rest);
    if (typeof written !== 'number') return false;
    rest = rest.subarray(written);
    if (rest.length === 0) return true;
  }
}

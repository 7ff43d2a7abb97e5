import { badPointers, ok, SECOND_US } from '../../testing/application';
import { Status } from '../../testing/header';
import { awaitConnection } from '../../testing/networks';
import { log, startLogging } from '../../testing/server-logs';
import type { Cases } from './harness';

/** Logs one message on a connected device, and checks what reaches the server. */
function logging(message, arrives) {
  return (app, call) => {
    awaitConnection(app);
    startLogging(app, 2048);
    call(app.string(message), message.length);
    app.mv.advance(10 * SECOND_US);
    expect(app.mv.logs).toEqual(arrives);
  };
}

function leavesLoggingOff(buffersOf) {
  return (app, call) => {
    for (const [buffer, size] of buffersOf(app)) call(buffer, size);
    expect(log(app, 'early')).toBe(Status.UNAVAILABLE);
  };
}

export const SERVER_LOG_CASES: Cases = {
  mvServerLoggingInit: {
    OKAY: {
      'the smallest buffer, 512 bytes, lets messages be logged': (app, call) => {
        call(app.allocate(512, 512), 512);
        ok(log(app, 'ready'));
      },
      'the buffer is an odd multiple of 512 bytes': (app, call) => call(app.allocate(2560, 512), 2560),
    },
    PARAMETERFAULT: {
      'the buffer is outside RAM': leavesLoggingOff(() => badPointers(512).map((bad) => [bad, 1024])),
    },
    INVALIDBUFFERALIGNMENT: {
      'the buffer is not aligned to 512': leavesLoggingOff((app) => [[app.allocate(1024, 512) + 256, 512]]),
    },
    INVALIDBUFFERSIZE: {
      'the size is not a multiple of 512': leavesLoggingOff((app) =>
        [256, 511, 513].map((size) => [app.allocate(size, 512), size]),
      ),
      'the size is 0': leavesLoggingOff((app) => [[app.allocate(512, 512), 0]]),
    },
  },

  mvServerLog: {
    OKAY: {
      'the message reaches the server': logging('valve open', ['valve open']),
      'the message is 1,024 bytes long': logging('m'.repeat(1024), ['m'.repeat(1024)]),
    },
    LOGMESSAGETOOLONG: {
      'the message is 1,025 bytes long, and none of it is sent': logging('m'.repeat(1025), []),
    },
    UNAVAILABLE: {
      'logging has not been set up': (app, call) => {
        awaitConnection(app);
        call(app.string('early'), 5);
        startLogging(app);
        app.settle();
        expect(app.mv.logs).toEqual([]);
      },
    },
    PARAMETERFAULT: {
      'the message is outside RAM': (app, call) => {
        startLogging(app);
        for (const bad of badPointers()) call(bad, 4);
      },
    },
    INVALIDBUFFERSIZE: {
      'the buffer has filled while offline, and the message is lost': (app, call) => {
        const [first, second, third] = ['a', 'b', 'c'].map((letter) => letter.repeat(200));
        startLogging(app, 512);
        ok(log(app, first));
        ok(log(app, second));
        call(app.string(third), 200);
        awaitConnection(app);
        expect(app.mv.logs.toSorted()).toEqual([first, second]);
      },
      'a flood outruns the link, and there is room again later': (app, call) => {
        const message = 'm'.repeat(200);
        awaitConnection(app);
        startLogging(app, 512);
        ok(log(app, message));
        ok(log(app, message));
        call(app.string(message), 200);
        app.settle();
        ok(log(app, message));
      },
    },
    LOGGINGDISABLEDBYSERVER: {
      'the server has put logging on hold, and only later messages arrive': (app, call) => {
        awaitConnection(app);
        startLogging(app);
        app.mv.inject({ kind: 'logging-off', for: '1m' });
        call(app.string('held'), 4);
        app.mv.advance(61 * SECOND_US);
        ok(log(app, 'later'));
        app.settle();
        expect(app.mv.logs).toEqual(['later']);
      },
    },
  },
};

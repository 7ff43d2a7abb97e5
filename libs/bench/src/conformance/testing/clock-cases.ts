import { badPointers, SECOND_US } from '../../testing/application';
import { RAM_END } from '../../testing/header';
import { awaitConnection } from '../../testing/networks';
import type { Cases } from './harness';

export const CLOCK_CASES: Cases = {
  mvGetMicroseconds: {
    OKAY: {
      'it writes all 64 bits of the time since boot': (app, call) => {
        const out = app.out();
        app.mv.advance(2 ** 32 + 5);
        call(out);
        expect([app.u32(out), app.u32(out + 4)]).toEqual([5, 1]);
      },
      'the output is the last 8 bytes of RAM': (app, call) => {
        app.mv.advance(7);
        call(RAM_END - 8);
        expect(app.u64(RAM_END - 8)).toBe(7);
      },
    },
    PARAMETERFAULT: {
      'the time pointer, or its upper half, is outside RAM': (app, call) => {
        for (const bad of badPointers(4)) call(bad);
      },
    },
  },

  mvGetWallTime: {
    OKAY: {
      'once the server has set it, it gives microseconds since 1970': (app, call) => {
        const out = app.out();
        awaitConnection(app);
        call(out);
        const trueUs = 1000 * Date.parse(app.mv.events[0].at) + app.microseconds();
        expect(Math.abs(app.u64(out) - trueUs)).toBeLessThan(SECOND_US / 10);
      },
    },
    PARAMETERFAULT: {
      'the time pointer, or its upper half, is outside RAM': (app, call) => {
        awaitConnection(app);
        for (const bad of badPointers(4)) call(bad);
      },
    },
    TIMENOTSET: {
      'the device has just booted': (app, call) => call(app.out()),
      'the device has never reached the server': (app, call) => {
        app.mv.dropNetwork();
        app.mv.advance(3600 * SECOND_US);
        call(app.out());
      },
      'the device has restarted since it was set': (app, call) => {
        awaitConnection(app);
        app.wallTime();
        app.mv.inject({ kind: 'power-cut', for: '1s' });
        app.mv.advance(2 * SECOND_US);
        call(app.out());
      },
    },
  },
};

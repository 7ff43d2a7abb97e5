import { badPointers, BLANK } from '../../testing/application';
import type { Cases } from './harness';

export const DEVICE_ID_CASES: Cases = {
  mvGetDeviceId: {
    OKAY: {
      'it fills 34 bytes with UV and 32 hex digits, and adds no terminator': (app, call) => {
        const out = app.allocate(35);
        call(out, 34);
        expect(app.text(out, 34)).toMatch(/^UV[0-9a-f]{32}$/);
        expect(app.text(out + 34, 1)).toBe(BLANK);
      },
    },
    PARAMETERFAULT: {
      'the buffer, or its last byte, is outside RAM': (app, call) => {
        for (const bad of badPointers(33)) call(bad, 34);
      },
    },
    INVALIDBUFFERSIZE: {
      'the length is under 34': (app, call) => call(app.allocate(34), 33),
      'the length is over 34': (app, call) => call(app.allocate(35), 35),
    },
  },
};

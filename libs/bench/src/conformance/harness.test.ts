import { runCase } from './testing/harness';

const running = (run) => () => runCase({ call: 'mvGetWallTime', status: 'PARAMETERFAULT', run });

it('fails a case that gets its status from another call', () => {
  expect(running((app) => app.mv.mvGetMicroseconds(0))).toThrow('never called mvGetWallTime');
});

it('fails a case whose call gives another status', () => {
  expect(running((app, call) => call(app.out()))).toThrow('TIMENOTSET');
});

it('fails a case that catches a failed check', () => {
  expect(running((app, call) => expect(() => call(app.out())).toThrow())).toThrow('was caught');
});

it('fails a call that writes to RAM as it fails', () => {
  const run = (app, call) => {
    app.mv.mvGetWallTime = (out) => {
      app.setU32(out, 0);
      return 2;
    };
    call(app.out());
  };
  expect(running(run)).toThrow('wrote to RAM');
});

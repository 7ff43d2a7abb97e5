import { Application, ok, SECOND_US } from '../testing/application';
import { awaitConnection } from '../testing/networks';
import { log, startLogging } from '../testing/server-logs';

function loggingOnline() {
  const app = new Application();
  awaitConnection(app);
  startLogging(app);
  return app;
}

// Microvisor promises no order, so the messages are compared sorted.

it('keeps the messages of a boot until the device connects', () => {
  const app = new Application();
  startLogging(app);
  ok(log(app, 'booted'));
  app.mv.advance(4 * SECOND_US);
  expect(app.mv.logs).toEqual([]);
  awaitConnection(app);
  expect(app.mv.logs).toEqual(['booted']);
});

it('keeps messages through an outage, and sends each once when it ends', () => {
  const app = loggingOnline();
  app.mv.dropNetwork();
  ok(log(app, 'a'));
  ok(log(app, 'b'));
  app.mv.advance(60 * SECOND_US);
  expect(app.mv.logs).toEqual([]);
  app.mv.restoreNetwork();
  awaitConnection(app);
  expect(app.mv.logs.toSorted()).toEqual(['a', 'b']);
});

it('takes a copy of just the length given, so that the message can be overwritten at once', () => {
  const app = loggingOnline();
  const message = app.string('valve open');
  ok(app.mv.mvServerLog(message, 5));
  app.mv.memory.write(message, new Uint8Array(10));
  app.settle();
  expect(app.mv.logs).toEqual(['valve']);
});

it('takes only the low 16 bits of the length, as C would pass it', () => {
  const app = loggingOnline();
  ok(app.mv.mvServerLog(app.string('valve open'), 0x1_0005));
  app.settle();
  expect(app.mv.logs).toEqual(['valve']);
});

it('carries several lines of UTF-8 as one message', () => {
  const app = loggingOnline();
  ok(log(app, Buffer.from('21 °C\n48 %').toString('latin1')));
  app.settle();
  expect(app.mv.logs).toEqual(['21 °C\n48 %']);
});

it('carries many times the size of its buffer intact, given time to drain', () => {
  const app = loggingOnline();
  const messages = [...'abcdefghijklmnopqrst'].map((letter) => letter.repeat(150));
  for (const message of messages) {
    ok(log(app, message));
    app.settle();
  }
  expect(app.mv.logs.toSorted()).toEqual(messages);
});

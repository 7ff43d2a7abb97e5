import { ok } from './application';
import { openChannel } from './channels';

/** Returns the free space that is left. */
export function write(app, channel, text) {
  const out = app.out();
  ok(app.mv.mvWriteChannel(channel.handle, app.string(text), text.length, out));
  return app.u32(out);
}

export function freeSpace(app, channel) {
  return write(app, channel, '');
}

/** What can be read now. It consumes nothing. */
export function peek(app, channel) {
  const [pointerOut, lengthOut] = [app.out(), app.out()];
  ok(app.mv.mvReadChannel(channel.handle, pointerOut, lengthOut));
  return app.u32(lengthOut) === 0 ? '' : app.text(app.u32(pointerOut), app.u32(lengthOut));
}

export function consume(app, channel, length) {
  ok(app.mv.mvReadChannelComplete(channel.handle, length));
}

/** All that the far end has once the send buffer has had time to drain. */
export function delivered(app, channel) {
  app.settle();
  return Buffer.from(app.mv.sentBytes(channel.handle)).toString('latin1');
}

/** A byte stream with `text` waiting in its receive buffer, and nothing in its center. */
export function streamHolding(app, text, changes = {}) {
  const channel = openChannel(app, { endpoint: 'echo', ...changes });
  write(app, channel, text);
  app.settle();
  channel.center.take();
  return channel;
}

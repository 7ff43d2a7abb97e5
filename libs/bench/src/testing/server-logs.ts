import { ok } from './application';

export function startLogging(app, size = 512) {
  ok(app.mv.mvServerLoggingInit(app.allocate(size, 512), size));
}

/** Returns the status. */
export function log(app, message) {
  return app.mv.mvServerLog(app.string(message), message.length);
}

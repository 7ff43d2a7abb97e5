import { ok } from './application';
import { openChannel } from './channels';
import { ChannelType } from './header';

export const URL = 'https://sensors.test/readings';

export function openHttpChannel(app, changes = {}) {
  return openChannel(app, { type: ChannelType.HTTP, ...changes });
}

/** An MvHttpRequest with its MvHttpHeader array, whose length comes before its pointer. */
export function httpRequest(app, changes = {}) {
  const {
    method = 'GET',
    methodAt = app.string(method),
    url = URL,
    urlAt = app.string(url),
    headers = [],
    headersAt = app.array(headers.map((header) => ({ 0: header.length, 4: app.string(header) }))),
    body = '',
    bodyAt = app.string(body),
    timeoutMs = 10_000,
  } = changes;
  return app.struct({
    0: methodAt,
    4: method.length,
    8: urlAt,
    12: url.length,
    16: headers.length,
    20: headersAt,
    24: bodyAt,
    28: body.length,
    32: timeoutMs,
  });
}

/** A channel whose request is on its way. */
export function requesting(app, request = {}, changes = {}) {
  const channel = openHttpChannel(app, changes);
  ok(app.mv.mvSendHttpRequest(channel.handle, httpRequest(app, request)));
  return channel;
}

/** A channel whose outcome has come. */
export function answered(app, request = {}, changes = {}) {
  const channel = requesting(app, request, changes);
  app.settle();
  return channel;
}

/** An MvHttpResponseData. */
export function httpResponseAt(app, address) {
  return {
    result: app.u32(address),
    statusCode: app.u32(address + 4),
    headers: app.u32(address + 8),
    bodyLength: app.u32(address + 12),
  };
}

export function httpResponse(app, channel) {
  const out = app.allocate(16);
  ok(app.mv.mvReadHttpResponseData(channel.handle, out));
  return httpResponseAt(app, out);
}

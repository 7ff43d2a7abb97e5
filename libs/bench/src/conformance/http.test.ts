import { Application, BLANK, ok, SECOND_US } from '../testing/application';
import { CHANNEL_TAG } from '../testing/channels';
import { EventType, HttpResult } from '../testing/header';
import { answered, httpResponse, requesting, URL } from '../testing/http-exchanges';

/** An application whose endpoint gives one response, and keeps the requests. */
function serving(response = {}) {
  const requests = [];
  const http = (request) => {
    requests.push(request);
    return response;
  };
  return { app: new Application({ http }), requests };
}

/** Reads into the first `size` of 12 blank bytes, and returns all 12. */
function read(app, call, channel, from, size) {
  const buffer = app.allocate(12);
  ok(app.mv[call](channel.handle, from, buffer, size));
  return app.text(buffer, 12);
}

it('hands the endpoint the method, the URL, the headers in order, and the bytes of the body', () => {
  const { app, requests } = serving();
  const headers = ['X-Second: 2', 'Accept: text/plain'];
  answered(app, { method: 'PUT', headers, body: '\x00\xff\x80' });
  expect(requests).toMatchObject([{ method: 'PUT', url: URL, headers }]);
  expect([...requests[0].body]).toEqual([0x00, 0xff, 0x80]);
});

it("announces the outcome as the channel's only notification, no sooner than a round trip", () => {
  const { app } = serving();
  const { center } = requesting(app);
  app.mv.advance(59_999);
  expect(center.take()).toEqual([]);
  app.settle();
  expect(center.take()).toMatchObject([{ type: EventType.CHANNELDATAREADABLE, tag: CHANNEL_TAG }]);
});

it.each([
  ...['GET', 'HEAD', 'POST', 'PUT', 'DELETE', 'PATCH', 'OPTIONS'].map((method) => ({ method })),
  { timeoutMs: 5000 },
  { timeoutMs: 10_000 },
])('makes the request %j, with the result OK', (request) => {
  const { app, requests } = serving();
  expect(httpResponse(app, answered(app, request)).result).toBe(HttpResult.OK);
  expect(requests).toHaveLength(1);
});

it.each([
  [{ url: 'http://sensors.test/' }, 'UNSUPPORTEDURISCHEME'],
  [{ url: 'sensors.test/' }, 'UNSUPPORTEDURISCHEME'],
  [{ method: 'TRACE' }, 'UNSUPPORTEDMETHOD'],
  [{ method: '' }, 'UNSUPPORTEDMETHOD'],
  [{ headers: ['A: b', 'no colon'] }, 'INVALIDHEADERS'],
  [{ headers: ['A: b\r\nC: d'] }, 'INVALIDHEADERS'],
  [{ timeoutMs: 4999 }, 'INVALIDTIMEOUT'],
  [{ timeoutMs: 10_001 }, 'INVALIDTIMEOUT'],
])('does not make the request %j, and announces the result %s', (request, result) => {
  const { app, requests } = serving();
  const channel = answered(app, request);
  expect(channel.center.takeTypes()).toEqual([EventType.CHANNELDATAREADABLE]);
  expect(httpResponse(app, channel).result).toBe(HttpResult[result]);
  expect(requests).toEqual([]);
});

it('gives REQUESTFAILED when the endpoint cannot be reached', () => {
  const { app } = serving('REQUESTFAILED');
  expect(httpResponse(app, answered(app)).result).toBe(HttpResult.REQUESTFAILED);
});

it('gives REQUESTFAILED when the endpoint is slower than the timeout', () => {
  const { app } = serving();
  app.mv.inject({ kind: 'cloud-brownout', service: 'http', slowdown: 400, for: '1m' });
  const channel = requesting(app, { timeoutMs: 5000 });
  app.mv.advance(5 * SECOND_US - 1);
  expect(channel.center.take()).toEqual([]);
  app.settle();
  expect(httpResponse(app, channel).result).toBe(HttpResult.REQUESTFAILED);
});

// The response takes 8 bytes, and each header and the body 8 more than their lengths. The Content-Length
// header is 19 bytes long, and the Age header 6.
it.each([
  [469, {}, 'OK'],
  [470, {}, 'RESPONSETOOLARGE'],
  [455, { Age: '7' }, 'OK'],
  [456, { Age: '7' }, 'RESPONSETOOLARGE'],
])('answers a body of %i bytes and the extra headers %j, in 512 bytes, with %s', (length, extra, result) => {
  const headers = { 'Content-Length': String(length), ...extra };
  const { app } = serving({ headers, body: 'b'.repeat(length) });
  expect(httpResponse(app, answered(app)).result).toBe(HttpResult[result]);
});

it.each([404, 429, 500])('gives the result OK with the status code %i', (statusCode) => {
  const { app } = serving({ statusCode });
  expect(httpResponse(app, answered(app))).toMatchObject({ result: HttpResult.OK, statusCode });
});

it.each([
  [0, ''],
  [4, 'Age:'],
  [8, 'Age: 365'],
  [12, 'Age: 365'],
])('copies no more of a header than %i bytes, and no terminator', (size, text) => {
  const { app } = serving({ headers: { Age: '365' } });
  expect(read(app, 'mvReadHttpResponseHeader', answered(app), 0, size)).toBe(text.padEnd(12, BLANK));
});

it.each([
  [0, 4, '0123'],
  [4, 4, '4567'],
  [8, 4, '89'],
  [0, 12, '0123456789'],
  [10, 4, ''],
])('reads the body from %i for %i bytes, and leaves the rest of the buffer alone', (offset, size, text) => {
  const { app } = serving({ body: '0123456789' });
  expect(read(app, 'mvReadHttpResponseBody', answered(app), offset, size)).toBe(text.padEnd(12, BLANK));
});

it('lets the body be read in any order, and again', () => {
  const { app } = serving({ body: 'first twelve' + 'other twelve' });
  const channel = answered(app);
  expect([12, 0, 12].map((offset) => read(app, 'mvReadHttpResponseBody', channel, offset, 12))).toEqual([
    'other twelve',
    'first twelve',
    'other twelve',
  ]);
});

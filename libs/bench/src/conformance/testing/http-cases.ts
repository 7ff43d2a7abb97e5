import { badPointers } from '../../testing/application';
import { ChannelType, EventType, HttpResult, RAM_END, Status } from '../../testing/header';
import {
  answered,
  httpRequest,
  httpResponse,
  httpResponseAt,
  openHttpChannel,
  requesting,
  URL,
} from '../../testing/http-exchanges';
import { handleFailures } from './channel-handle-cases';
import type { Cases } from './harness';
import { awaitedReplyFailures } from './reply-cases';

const { HTTP } = ChannelType;
const RESPONSE = { result: HttpResult.OK, statusCode: 201, headers: 2, bodyLength: 8 };
/** What 512 bytes leave once the message, its method, its URL and its body have each taken 8. */
const BODY_BYTES_MAX = 512 - 4 * 8 - 'POST'.length - URL.length;

const manyHeaders = (count) => Array.from({ length: count }, (_, index) => `H${index}: v`);

function accepted(request, result = HttpResult.OK, changes = {}) {
  return (app, call) => {
    const channel = openHttpChannel(app, changes);
    call(channel.handle, httpRequest(app, request));
    app.settle();
    expect(channel.center.takeTypes()).toEqual([EventType.CHANNELDATAREADABLE]);
    expect(httpResponse(app, channel).result).toBe(result);
  };
}

function refused(request, changes = {}) {
  return (app, call) => {
    const { handle, center } = openHttpChannel(app, changes);
    call(handle, httpRequest(app, request));
    app.settle();
    expect(center.take()).toEqual([]);
  };
}

function faultsLate(requestOf) {
  return (app, call) => {
    const { handle, center } = openHttpChannel(app);
    call(handle, httpRequest(app, requestOf(app)));
    expect(app.mv.mvSendHttpRequest(handle, httpRequest(app))).toBe(Status.REQUESTALREADYSENT);
    app.settle();
    expect(center.take()).toEqual([]);
  };
}

/** A header and the body are read alike: from an index or an offset, into a buffer. */
function reads(from, text, before = () => {}) {
  return (app, call) => {
    const [{ handle }, buffer] = [answered(app), app.allocate(text.length)];
    before(app.mv);
    call(handle, from, buffer, text.length);
    expect(app.text(buffer, text.length)).toBe(text);
  };
}

function readsFrom(...places) {
  return (app, call) => {
    const { handle } = answered(app);
    for (const from of places) call(handle, from, app.allocate(16), 16);
  };
}

const PART_FAILURES = {
  PARAMETERFAULT: {
    'the buffer is outside RAM': (app, call) => {
      const { handle } = answered(app);
      for (const bad of badPointers()) call(handle, 0, bad, 16);
    },
  },
  REQUESTUNSUCCESSFUL: {
    'the result is not OK': (app, call) =>
      call(answered(app, { method: 'TRACE' }).handle, 0, app.allocate(16), 16),
  },
  ...awaitedReplyFailures(HTTP, requesting, (app, handle) => [handle, 0, app.allocate(16), 16]),
};

export const HTTP_CASES: Cases = {
  mvSendHttpRequest: {
    OKAY: {
      'a GET is sent, and DATAREADABLE announces the outcome': accepted({}),
      'the pointers to no headers and no body are null': accepted({ headersAt: 0, bodyAt: 0 }),
      'there are 32 headers': accepted({ headers: manyHeaders(32) }, HttpResult.OK, { sendSize: 1024 }),
      'the request fills the send buffer exactly': accepted({
        method: 'POST',
        body: 'b'.repeat(BODY_BYTES_MAX),
      }),
      'a bad scheme shows only later, in the result': accepted(
        { url: 'http://sensors.test/' },
        HttpResult.UNSUPPORTEDURISCHEME,
      ),
    },
    PARAMETERFAULT: {
      'the request is outside RAM': (app, call) => {
        const { handle } = openHttpChannel(app);
        for (const bad of badPointers()) call(handle, bad);
      },
    },
    LATEFAULT: {
      'the method is outside RAM, which spends the request': faultsLate(() => ({ methodAt: 0 })),
      'the URL is outside RAM, which spends the request': faultsLate(() => ({ urlAt: RAM_END - 2 })),
      'the body is outside RAM, which spends the request': faultsLate(() => ({
        body: 'abc',
        bodyAt: RAM_END,
      })),
      'the array of headers is outside RAM, which spends the request': faultsLate(() => ({
        headers: ['A: b'],
        headersAt: RAM_END - 4,
      })),
      "a header's text is outside RAM, which spends the request": faultsLate((app) => ({
        headers: ['A: b'],
        headersAt: app.struct({ 0: 4, 4: RAM_END }),
      })),
    },
    INVALIDBUFFERSIZE: {
      'the request is one byte too large': refused({ method: 'POST', body: 'b'.repeat(BODY_BYTES_MAX + 1) }),
      'the headers make it too large': refused({ headers: [`A: ${'b'.repeat(500)}`] }),
    },
    TOOMANYELEMENTS: { 'there are 33 headers': refused({ headers: manyHeaders(33) }, { sendSize: 1024 }) },
    REQUESTALREADYSENT: {
      'the first request is on its way, and only that one is answered': (app, call) => {
        const channel = requesting(app);
        call(channel.handle, httpRequest(app, { method: 'TRACE' }));
        app.settle();
        expect(channel.center.takeTypes()).toEqual([EventType.CHANNELDATAREADABLE]);
        expect(httpResponse(app, channel)).toEqual(RESPONSE);
      },
      'the first request has been answered': (app, call) => call(answered(app).handle, httpRequest(app)),
      'the first request had a bad result': (app, call) => {
        call(answered(app, { method: 'TRACE' }).handle, httpRequest(app));
      },
    },
    ...handleFailures(HTTP, (app, handle) => [handle, httpRequest(app)]),
  },

  mvReadHttpResponseData: {
    OKAY: {
      'it gives the result, the status code and the sizes': (app, call) => {
        const out = app.allocate(16);
        call(answered(app).handle, out);
        expect(httpResponseAt(app, out)).toEqual(RESPONSE);
      },
      'a request that failed shows in the result': (app, call) => {
        const out = app.allocate(16);
        call(answered(app, { method: 'TRACE' }).handle, out);
        expect(httpResponseAt(app, out).result).toBe(HttpResult.UNSUPPORTEDMETHOD);
      },
      'the channel died after the response came': (app, call) => {
        const [{ handle }, out] = [answered(app), app.allocate(16)];
        app.mv.dropNetwork();
        call(handle, out);
        expect(httpResponseAt(app, out)).toEqual(RESPONSE);
      },
    },
    PARAMETERFAULT: {
      'the response pointer is outside RAM': (app, call) => {
        const { handle } = answered(app);
        for (const bad of badPointers(12)) call(handle, bad);
      },
    },
    ...awaitedReplyFailures(HTTP, requesting, (app, handle) => [handle, app.allocate(16)]),
  },

  mvReadHttpResponseHeader: {
    OKAY: {
      'it copies the first header': reads(0, 'Server: twin'),
      'it copies the last header': reads(1, 'Content-Length: 8'),
      'the channel died after the response came': reads(1, 'Content-Length: 8', (mv) => mv.dropNetwork()),
    },
    INDEXINVALID: { 'the index is past the last header': readsFrom(2, 0xffff_ffff) },
    ...PART_FAILURES,
  },

  mvReadHttpResponseBody: {
    OKAY: {
      'it copies the whole body': reads(0, 'accepted'),
      'it copies the last byte': reads(7, 'd'),
      "the offset is the body's length": readsFrom(8),
      'the channel died after the response came': reads(0, 'accepted', (mv) => mv.dropNetwork()),
    },
    OFFSETINVALID: { "the offset is beyond the body's length": readsFrom(9, 0xffff_ffff) },
    ...PART_FAILURES,
  },
};

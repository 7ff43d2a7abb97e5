import { HTTP_RESULTS } from '@fleet-twin/events';
import type { Device, HttpRequest } from '@fleet-twin/firmware';
import {
  MvHttpHeader as Header,
  MvHttpRequest as Request,
  MvHttpResponseData as Response,
  Status,
  textOf,
} from '@fleet-twin/microvisor';
import { bytesOf, mustSucceed, refusalOf } from './arguments';
import type { Layout } from './layout';

export function sendHttpRequest(layout: Layout, channel: number, request: HttpRequest): number {
  const { method = 'GET', url, body = '', timeoutMs = 10_000 } = request;
  const headers = Object.entries(request.headers ?? {});
  let text = layout.params + Request.size + headers.length * Header.size;
  const place = (dataAt: number, lengthAt: number, bytes: Uint8Array) => {
    const start = text;
    text = layout.put(start, bytes);
    layout.set(dataAt, start);
    layout.set(lengthAt, bytes.length);
  };
  place(Request.method, Request.method + 4, bytesOf('The method', method));
  place(Request.url, Request.url + 4, bytesOf('The url', url));
  place(Request.body, Request.body + 4, bytesOf('The body', body));
  headers.forEach(([name, value], index) => {
    const header = Request.size + index * Header.size;
    place(header + Header.data, header + Header.length, bytesOf('A header', `${name}: ${value}`));
  });
  layout.set(Request.headerCount, headers.length);
  layout.set(Request.headers, layout.params + Request.size);
  layout.set(Request.timeoutMs, timeoutMs);
  return layout.kernel.mvSendHttpRequest(channel, layout.params);
}

export function readHttpResponse(layout: Layout, channel: number): ReturnType<Device['readHttpResponse']> {
  const { kernel, params } = layout;
  const status = kernel.mvReadHttpResponseData(channel, layout.out);
  if (status !== Status.OKAY) return refusalOf(status);
  const result = HTTP_RESULTS[layout.result(Response.result)]!;
  if (result !== 'OK') return result;

  const headers = Array.from({ length: layout.result(Response.headerCount) }, (_, index) => {
    const [, name, value] = /^([^:]*):?(.*)$/s.exec(readHeader(layout, channel, index))!;
    return [name!.toLowerCase(), value!.trim()] as const;
  });
  const length = layout.result(Response.bodyLength);
  layout.checkRoom(params, length);
  mustSucceed('mvReadHttpResponseBody', kernel.mvReadHttpResponseBody(channel, 0, params, length));
  const body = kernel.ram.read(params, length);
  return {
    statusCode: layout.result(Response.statusCode),
    headers: Object.fromEntries(headers),
    body,
    text: textOf(body),
  };
}

/** The call reports no length, so a header is read into zeros, in a larger space each time that it fills it. */
function readHeader(layout: Layout, channel: number, index: number): string {
  const { kernel, params } = layout;
  for (let size = 64; ; size *= 4) {
    layout.put(params, new Uint8Array(size));
    mustSucceed('mvReadHttpResponseHeader', kernel.mvReadHttpResponseHeader(channel, index, params, size));
    const bytes = kernel.ram.read(params, size);
    const length = bytes.indexOf(0);
    if (length >= 0) return textOf(bytes.subarray(0, length));
  }
}

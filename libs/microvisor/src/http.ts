import { codesOf, HTTP_RESULTS } from '@fleet-twin/events';
import { liveChannel } from './channels';
import type { DeviceState } from './device-state';
import type { HttpFailure, HttpMessage, HttpReply } from './http-messages';
import { inRam, isReadable } from './memory';
import { post } from './notifications';
import { framedBytes, replyOn, spend, stopWaiting, unspentChannel } from './requests';
import { Status } from './status';
import { MvHttpHeader as Header, MvHttpRequest as Request, MvHttpResponseData as Response } from './structs';

const HEADERS_MAX = 32;
const Result = codesOf(HTTP_RESULTS);

type Span = readonly [address: number, length: number];

export function sendHttpRequest(device: DeviceState, handle: number, request: number): number {
  if (!inRam(request, Request.size)) return Status.PARAMETERFAULT;
  const channel = unspentChannel(device, handle, 'HTTP');
  if (typeof channel === 'number') return channel;
  const message = readRequest(device, request, channel.send.size);
  spend(device, channel, message);
  if (typeof message === 'number') return message;
  device.record({ type: 'http.requested', channel: handle, bytes: message.body.length });
  device.platform.sendHttpRequest(handle, message);
  return Status.OKAY;
}

function readRequest({ memory }: DeviceState, request: number, bytesMax: number): HttpMessage | number {
  const word = (at: number) => memory.readUint32(at);
  const stringAt = (offset: number): Span => [word(request + offset), word(request + offset + 4)];
  const count = word(request + Request.headerCount);
  const first = word(request + Request.headers);
  if (count > HEADERS_MAX) return Status.TOOMANYELEMENTS;
  if (!isReadable(first, count * Header.size)) return Status.LATEFAULT;

  const [method, url, body] = [stringAt(Request.method), stringAt(Request.url), stringAt(Request.body)];
  const headers: Span[] = [];
  for (let at = first; headers.length < count; at += Header.size)
    headers.push([word(at + Header.data), word(at + Header.length)]);
  const spans = [method, url, body, ...headers];
  if (!spans.every((span) => isReadable(...span))) return Status.LATEFAULT;
  if (framedBytes(spans.map(([, length]) => length)) > bytesMax) return Status.INVALIDBUFFERSIZE;
  return {
    method: memory.readText(...method),
    url: memory.readText(...url),
    headers: headers.map((header) => memory.readText(...header)),
    body: memory.read(...body),
    timeoutMs: word(request + Request.timeoutMs),
  };
}

/** A reply to a channel that has since closed is dropped. */
export function deliverHttpReply(device: DeviceState, handle: number, given: HttpReply | HttpFailure): void {
  const channel = liveChannel(device, handle, 'HTTP');
  if (channel?.requestedAtUs === undefined) return;
  const tooLarge =
    typeof given !== 'string' &&
    framedBytes([...given.headers, given.body].map(({ length }) => length)) > channel.receive.size;
  const reply = (channel.reply = tooLarge ? 'RESPONSETOOLARGE' : given);
  const failed = typeof reply === 'string';
  device.record({
    type: 'http.ended',
    channel: handle,
    result: failed ? reply : 'OK',
    statusCode: failed ? 0 : reply.statusCode,
    latencyUs: stopWaiting(device, channel),
  });
  post(device, channel, 'CHANNELDATAREADABLE');
}

export function readHttpResponseData(device: DeviceState, handle: number, responseOut: number): number {
  const { memory } = device;
  if (!device.canWrite(responseOut, Response.size)) return Status.PARAMETERFAULT;
  const reply = replyOn<HttpReply | HttpFailure>(device, handle, 'HTTP');
  if (typeof reply === 'number') return reply;
  const failed = typeof reply === 'string';
  memory.writeUint32(responseOut + Response.result, failed ? Result[reply] : Result.OK);
  memory.writeUint32(responseOut + Response.statusCode, failed ? 0 : reply.statusCode);
  memory.writeUint32(responseOut + Response.headerCount, failed ? 0 : reply.headers.length);
  memory.writeUint32(responseOut + Response.bodyLength, failed ? 0 : reply.body.length);
  return Status.OKAY;
}

/** Copies as much as fits of one part of a reply, and leaves the rest of the buffer as it was. */
function copyOut(
  device: DeviceState,
  handle: number,
  [address, size]: Span,
  partOf: (reply: HttpReply) => Uint8Array | number,
): number {
  if (!device.canFill(address, size)) return Status.PARAMETERFAULT;
  const reply = replyOn<HttpReply | HttpFailure>(device, handle, 'HTTP');
  if (typeof reply === 'number') return reply;
  const part = typeof reply === 'string' ? Status.REQUESTUNSUCCESSFUL : partOf(reply);
  if (typeof part === 'number') return part;
  device.memory.write(address, part.subarray(0, size));
  return Status.OKAY;
}

export function readHttpResponseHeader(device: DeviceState, handle: number, index: number, to: Span): number {
  return copyOut(device, handle, to, ({ headers }) => headers[index] ?? Status.INDEXINVALID);
}

export function readHttpResponseBody(device: DeviceState, handle: number, offset: number, to: Span): number {
  return copyOut(device, handle, to, ({ body }) =>
    offset > body.length ? Status.OFFSETINVALID : body.subarray(offset),
  );
}

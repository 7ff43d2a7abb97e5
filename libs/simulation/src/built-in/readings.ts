import {
  type Connection,
  type Device,
  type Failure,
  type HttpResponse,
  option,
  type OptionValues,
  sendHttp,
  type Task,
} from '@fleet-twin/firmware';

/** The options of a firmware that posts readings. */
export function postOptions(timeout: string) {
  return {
    url: option.text('https://telemetry.example/readings'),
    bytes: option.integer(200, { min: 0, max: 64 * 1024 }),
    timeout: option.duration(timeout, { min: '1ms', max: '1h' }),
    retry: option.retry(),
  };
}

/** Room in the send buffer for the method, a few short headers and the framing. */
const OVERHEAD_BYTES = 256;
const UTF8_BYTES_MAX = 4;

/** One attempt to post a reading. The endpoint's model does not look at what it says. */
export function postReading(
  device: Device,
  connection: Connection,
  { url, bytes, timeout }: OptionValues<ReturnType<typeof postOptions>>,
  token?: string,
): Task<HttpResponse | Failure> {
  const headers = {
    'Content-Type': 'application/octet-stream',
    ...(token !== undefined && { Authorization: `Bearer ${token.trim()}` }),
  };
  const sendBytes = bytes + UTF8_BYTES_MAX * (url.length + (token?.length ?? 0)) + OVERHEAD_BYTES;
  const request = { method: 'POST', url, headers, body: new Uint8Array(bytes) };
  return sendHttp(device, connection, request, { timeoutUs: timeout, sendBytes });
}

import { MILLISECOND_US } from '@fleet-twin/events';
import { type HttpFailure, type HttpMessage, httpRefusal, type HttpReply } from '@fleet-twin/microvisor';
import { WELL } from '../device/conditions';
import type { DeviceActor } from '../device/device-actor';
import type { Distribution } from '../distributions';
import { pickByShare } from '../random';
import { type Capacity, type Fate, ServiceModel } from './service-model';

export type HttpAnswer = HttpReply | HttpFailure;

export interface EndpointModel extends Capacity {
  readonly latency: Distribution;
  /** What some share of the requests get in place of the usual answer. */
  readonly errors: readonly { readonly answer: HttpAnswer; readonly share: number }[];
  respond(request: HttpMessage): HttpAnswer;
}

const encoder = new TextEncoder();

export function httpReply(
  statusCode: number,
  body: string | Uint8Array = '',
  headers: Readonly<Record<string, string>> = {},
): HttpReply {
  const bytes = typeof body === 'string' ? encoder.encode(body) : body;
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
  if (!lines.some((line) => /^content-length:/i.test(line))) lines.push(`Content-Length: ${bytes.length}`);
  return { statusCode, headers: lines.map((line) => encoder.encode(line)), body: bytes };
}

const TROUBLE: Record<Exclude<Fate, 'served'>, HttpAnswer> = {
  failed: httpReply(500),
  rejected: httpReply(503),
  throttled: httpReply(429),
  unanswered: 'REQUESTFAILED',
};

/** Whatever a device's HTTP requests go to. One model stands for every URL, and nothing is really sent. */
export class HttpEndpoint extends ServiceModel {
  constructor(private readonly model: EndpointModel) {
    super(model);
  }

  request(actor: DeviceActor, channel: number, request: HttpMessage): void {
    const { kernel, random, conditions } = actor;
    const refusal = httpRefusal(request);
    const error = pickByShare(this.model.errors, random.fraction())?.answer;
    this.send(actor, {
      channel,
      // Microvisor's cloud refuses a bad request itself, so it costs the endpoint nothing.
      treatment: refusal ? { ...WELL, down: 'error' as const } : conditions.http,
      latencyUs: this.model.latency(random),
      limitUs: request.timeoutMs * MILLISECOND_US,
      reply: (fate) => {
        const answer =
          refusal ?? (fate === 'served' ? (error ?? this.model.respond(request)) : TROUBLE[fate]);
        const bodiless = request.method === 'HEAD' && typeof answer !== 'string';
        kernel.deliverHttpReply(channel, bodiless ? { ...answer, body: new Uint8Array() } : answer);
      },
    });
  }
}

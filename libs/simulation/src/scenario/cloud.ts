import { InputError, quote } from '@fleet-twin/events';
import { z } from 'zod';
import { type EndpointModel, type HttpAnswer, httpReply } from '../cloud/http-endpoint';
import { Delay } from './delays';
import { anyText, checked, flag, integer, rate, section, share } from './values';

const BODY_LENGTH_MAX = 64 * 1024;
const HEADER_LENGTH_MAX = 4096;
/** Shares that add up to 100% may come to a hair more. */
const ROUNDING = 1e-9;

function capacity(service: string) {
  return {
    workers: integer(1, 1_000_000).prefault(64),
    service: Delay.prefault({ exponential: service }).describe(
      'The time that a worker spends on one request',
    ),
    queue: integer(0, 10_000_000).optional().describe('How many requests may wait. Unbounded if not given'),
    rate: rate()
      .optional()
      .describe('How many requests may start, such as 100/s. The others wait in the queue'),
    shed: flag()
      .prefault(false)
      .describe('Whether it drops the waiting requests of clients that have given up'),
  };
}

function answerNamed(name: string): HttpAnswer {
  if (/^[1-5]\d\d$/.test(name)) return httpReply(Number(name));
  if (name.toUpperCase() === 'REQUESTFAILED') return 'REQUESTFAILED';
  throw new InputError(`${quote(name)} is not an error. Use a status code such as 503, or REQUESTFAILED.`);
}

/** A share alone gets 500. */
const Errors = z
  .union([z.record(z.string(), share()), share().transform((part) => ({ 500: part }))])
  .transform((shares, context) =>
    checked(context, () => {
      const errors = Object.entries(shares).map(([name, part]) => ({
        answer: answerNamed(name),
        share: part,
      }));
      if (errors.reduce((sum, error) => sum + error.share, 0) <= 1 + ROUNDING) return errors;
      throw new InputError('the shares add up to more than 100%.');
    }),
  );

const Http = section({
  ...capacity('50ms'),
  latency: Delay.prefault('0s').describe("The round trip between Microvisor's cloud and the endpoint"),
  errors: Errors.prefault({}).describe('A share of requests that get 500, or a share for each status code'),
  status: integer(100, 599).prefault(200),
  headers: z
    .record(z.string(), anyText(HEADER_LENGTH_MAX), 'must be a mapping, such as { Retry-After: 5 }.')
    .prefault({ 'Content-Type': 'application/json' }),
  body: anyText(BODY_LENGTH_MAX).prefault('{"ok":true}'),
}).transform(({ status, body, headers, ...model }): EndpointModel => {
  const reply = httpReply(status, body, headers);
  return { ...model, respond: () => reply };
});

const Gateway = section({
  ...capacity('50ms'),
  calm: Delay.optional().describe('A device that finds the queue full gets ENHANCECALM for this long'),
}).refine(({ calm, queue }) => !calm || queue !== undefined, {
  path: ['calm'],
  error: 'is the answer of a full queue, and so needs "queue" beside it.',
});

export const Cloud = section({
  gateway: Gateway.optional().describe('Without it, a connection costs the cloud nothing'),
  config: section(capacity('20ms')).prefault({}),
  http: Http.prefault({}),
});

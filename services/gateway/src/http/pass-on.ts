import { messageOf, Unavailable } from '@fleet-twin/resilience';
import type { FastifyReply } from 'fastify';
import { once } from 'node:events';
import { type IncomingMessage, request as send } from 'node:http';
import { buffer } from 'node:stream/consumers';
import type { OtherGateway } from '../jobs/gateways';

/** Has another gateway answer a request. If the client goes away, that gateway sees it go. */
export async function passOn(reply: FastifyReply, { url, lost }: OtherGateway): Promise<void> {
  const { method, originalUrl: path, body, headers: given } = reply.request;
  const { connection, expect, 'transfer-encoding': encoding, ...headers } = given;
  const request = send(url, { method, path, headers, signal: lost, agent: false });
  reply.raw.once('close', () => request.destroy());
  request.on('error', () => undefined).end(body as Uint8Array | undefined);
  try {
    const [response] = (await once(request, 'response')) as [IncomingMessage];
    const answer = await buffer(response);
    await reply.status(response.statusCode!).type('application/json').send(answer);
  } catch (error) {
    throw new Unavailable(`The gateway at ${url}, which has the job, did not answer: ${messageOf(error)}.`);
  }
}

import { REPORT_POLICY } from '@fleet-twin/analysis';
import type { FastifyReply } from 'fastify';

/** Makes a report the answer of a route. */
export function asPage(page: string, reply: FastifyReply): string {
  reply.type('text/html; charset=utf-8').header('content-security-policy', REPORT_POLICY);
  return page;
}

import { BATCH_MEDIA_TYPE, InputError } from '@fleet-twin/events';
import { Reading, Rejection } from '@fleet-twin/importers';
import type { ErrorDetail } from '@fleet-twin/service-kit';
import { Body, Controller, Inject, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { eventSchema } from '../http/event-schema';
import { openApiSchema, Operation } from '../http/operation';
import { FleetName, Values, type ValuesOf } from '../http/parameters';
import { Ingestion } from './ingestion';
import { LOG_PARAMETERS, readLogBody, type Received } from './log-body';
import { readPackedBody } from './packed-body';

const IngestReport = z.object({
  fleetId: z.int().optional().describe('Changes if the fleet is deleted or replaced'),
  accepted: z.int(),
  duplicates: z.int().describe('Events whose device, boot and seq were stored already, or came twice'),
  rejected: z.int(),
  skipped: z.int().describe('Sound records that are not about connections'),
  devices: z.int().describe('Devices among the accepted and duplicate events'),
  rejections: z.array(Rejection).describe('The first 100'),
  warnings: z.array(z.string()),
  reading: Reading.optional().describe('How the body was read, unless it was a packed batch'),
});
export type IngestReport = z.infer<typeof IngestReport>;

@Controller('api/fleets/:fleet/events')
export class EventsController {
  constructor(@Inject(Ingestion) private readonly ingestion: Ingestion) {}

  @Post()
  @Operation({
    summary:
      'Store the events of a log in any format that import reads, and make the fleet if it is new. Good events are kept even if others are rejected',
    path: ['fleet'],
    query: LOG_PARAMETERS,
    body: {
      required: true,
      content: {
        'application/json': { schema: openApiSchema(z.array(eventSchema)) },
        'application/x-ndjson': { schema: { type: 'string' } },
        'text/csv': { schema: { type: 'string' } },
        'text/plain': { schema: { type: 'string' } },
        'application/gzip': { schema: { type: 'string', format: 'binary' } },
        [BATCH_MEDIA_TYPE]: { schema: { type: 'string', format: 'binary' } },
      },
    },
    answer: IngestReport,
  })
  async ingest(
    @FleetName() fleet: string,
    @Values(LOG_PARAMETERS) { dryRun, ...options }: ValuesOf<typeof LOG_PARAMETERS>,
    @Body() body: Uint8Array | undefined,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<IngestReport & { error?: ErrorDetail }> {
    if (!body?.length)
      throw new InputError('The body is empty. Send events as JSON Lines or as a JSON array.');
    const packed = reply.request.headers['content-type']?.startsWith(BATCH_MEDIA_TYPE);
    const { events, damage, sessionReach, ...found } = packed
      ? readPacked(body)
      : await readLogBody(body, options);
    const stores = events.length > 0 && !dryRun;
    const stored = stores ? await this.ingestion.accept(fleet, events) : { accepted: 0 };
    if (stores && sessionReach) await this.ingestion.mendSessions(fleet, sessionReach);
    const devices = new Set(events.map(({ device }) => device)).size;
    const report = { ...stored, duplicates: stores ? events.length - stored.accepted : 0, devices, ...found };

    const first = events.length === 0 ? found.rejections[0] : undefined;
    const message = damage ?? (first && `No event could be read. Line ${first.line}: ${first.reason}`);
    if (message === undefined) return report;
    reply.status(400);
    return { ...report, error: { code: 'bad-input', message } };
  }
}

function readPacked(body: Uint8Array): Received {
  return { events: readPackedBody(body), rejected: 0, skipped: 0, rejections: [], warnings: [] };
}

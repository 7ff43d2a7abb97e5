import { BATCH_MEDIA_TYPE, type DeviceEvent, InputError } from '@fleet-twin/events';
import { EventReader, Rejection } from '@fleet-twin/importers';
import type { ErrorDetail } from '@fleet-twin/service-kit';
import { Body, Controller, Inject, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { setImmediate } from 'node:timers/promises';
import { z } from 'zod';
import { eventSchema } from '../http/event-schema';
import { openApiSchema, Operation } from '../http/operation';
import { FleetName } from '../http/parameters';
import { Ingestion } from './ingestion';
import { checkCount, readPackedBody } from './packed-body';

const IngestReport = z.object({
  fleetId: z.int().optional().describe('Changes if the fleet is deleted or replaced'),
  accepted: z.int(),
  duplicates: z.int().describe('Events whose device, boot and seq were stored already, or came twice'),
  rejected: z.int(),
  devices: z.int().describe('Devices among the accepted and duplicate events'),
  rejections: z.array(Rejection).describe('The first 100'),
  warnings: z.array(z.string()),
});
export type IngestReport = z.infer<typeof IngestReport>;

/** Other requests get a turn after each piece of a body of this size. */
const PIECE_BYTES = 64 * 1024;

type Received = Pick<IngestReport, 'rejected' | 'rejections' | 'warnings'> & { events: DeviceEvent[] };

@Controller('api/fleets/:fleet/events')
export class EventsController {
  constructor(@Inject(Ingestion) private readonly ingestion: Ingestion) {}

  @Post()
  @Operation({
    summary:
      'Store events, and make the fleet if it is new. Good events are kept even if others are rejected',
    path: ['fleet'],
    body: {
      required: true,
      content: {
        'application/json': { schema: openApiSchema(z.array(eventSchema)) },
        'application/x-ndjson': { schema: { type: 'string' } },
        [BATCH_MEDIA_TYPE]: { schema: { type: 'string', format: 'binary' } },
      },
    },
    answer: IngestReport,
  })
  async ingest(
    @FleetName() fleet: string,
    @Body() body: Uint8Array | undefined,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<IngestReport & { error?: ErrorDetail }> {
    if (!body?.length)
      throw new InputError('The body is empty. Send events as JSON Lines or as a JSON array.');
    const packed = reply.request.headers['content-type']?.startsWith(BATCH_MEDIA_TYPE);
    const { events, ...reading } = packed ? readPacked(body) : await readJson(body);
    const stored = events.length > 0 ? await this.ingestion.accept(fleet, events) : { accepted: 0 };
    const devices = new Set(events.map(({ device }) => device)).size;
    const report = { ...stored, duplicates: events.length - stored.accepted, devices, ...reading };

    const [first] = reading.rejections;
    if (events.length > 0 || !first) return report;
    reply.status(400);
    return {
      ...report,
      error: { code: 'bad-input', message: `No event could be read. Line ${first.line}: ${first.reason}` },
    };
  }
}

function readPacked(body: Uint8Array): Received {
  return { events: readPackedBody(body), rejected: 0, rejections: [], warnings: [] };
}

async function readJson(body: Uint8Array): Promise<Received> {
  const reader = new EventReader('body');
  const events: DeviceEvent[] = [];
  for (let start = 0; start < body.length; start += PIECE_BYTES) {
    if (start > 0) await setImmediate();
    const end = start + PIECE_BYTES;
    for (const event of reader.read(body.subarray(start, end), end >= body.length)) events.push(event);
    checkCount(events.length + reader.rejected);
  }
  return { events, rejected: reader.rejected, rejections: reader.rejections, warnings: reader.warnings };
}

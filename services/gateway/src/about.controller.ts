import { scenarioJsonSchema } from '@fleet-twin/simulation';
import { Controller, Get } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { Operation } from './http/operation';

/** Tells this process from any other that has held its port. */
export const INSTANCE = randomUUID();

const Health = z.object({ status: z.literal('ok'), instance: z.string() });
const Links = z.record(z.string(), z.string());

@Controller()
export class AboutController {
  @Get()
  @Operation({ summary: 'Where to start', answer: Links })
  links(): z.infer<typeof Links> {
    return { fleets: '/api/fleets', openapi: '/api/openapi.json', health: '/health' };
  }

  @Get('health')
  @Operation({ summary: 'Whether the server is up. It needs no token', answer: Health })
  health(): z.infer<typeof Health> {
    return { status: 'ok', instance: INSTANCE };
  }

  @Get('api/scenario.schema.json')
  @Operation({ summary: 'The JSON Schema of scenario files', answer: z.looseObject({}) })
  scenarioSchema(): object {
    return scenarioJsonSchema();
  }
}

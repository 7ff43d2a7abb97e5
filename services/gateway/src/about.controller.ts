import { scenarioJsonSchema } from '@fleet-twin/simulation';
import { Controller, Get } from '@nestjs/common';
import { z } from 'zod';
import { Operation } from './http/operation';

const Links = z.record(z.string(), z.string());

@Controller()
export class AboutController {
  @Get()
  @Operation({ summary: 'Where to start. A browser gets the dashboard', answer: Links })
  links(): z.infer<typeof Links> {
    return {
      fleets: '/api/fleets',
      openapi: '/api/openapi.json',
      health: '/health',
      ready: '/ready',
      metrics: '/metrics',
    };
  }

  @Get('api/scenario.schema.json')
  @Operation({ summary: 'The JSON Schema of scenario files', answer: z.looseObject({}) })
  scenarioSchema(): object {
    return scenarioJsonSchema();
  }
}

import { InputError, quote, suggest } from '@fleet-twin/events';
import { ErrorDetail } from '@fleet-twin/service-kit';
import { applyDecorators, type CanActivate, HttpCode, type Type, UseGuards } from '@nestjs/common';
import { ApiOperation, type ApiOperationOptions, ApiParam, ApiQuery, ApiResponse } from '@nestjs/swagger';
import { z } from 'zod';
import type { Parameters } from './parameters';

export function openApiSchema(schema: z.ZodType): object {
  return z.toJSONSchema(schema, { target: 'openapi-3.0' });
}

const ERROR = openApiSchema(z.looseObject({ error: ErrorDetail }));

interface Description {
  readonly summary: string;
  readonly path?: readonly string[];
  readonly query?: Parameters;
  readonly body?: ApiOperationOptions['requestBody'];
  readonly answer: z.ZodType;
}

function onlyParameters(names: readonly string[]): CanActivate {
  return {
    canActivate(context) {
      const { query } = context.switchToHttp().getRequest<{ query: object }>();
      const unknown = Object.keys(query).find((name) => !names.includes(name));
      if (unknown === undefined) return true;
      const hint = suggest(unknown, names, 'This route takes none.');
      throw new InputError(`${quote(unknown)} is not a parameter here. ${hint}`);
    },
  };
}

/** Describes a route in OpenAPI, from the same definitions that read its query and type its answer. */
export function Operation({ answer, ...route }: Description): MethodDecorator {
  return applyDecorators(
    HttpCode(200),
    Route(route),
    ApiResponse({ status: 200, description: 'The answer', schema: openApiSchema(answer) }),
  );
}

export function PageOperation(route: Omit<Description, 'answer' | 'body'>): MethodDecorator {
  return applyDecorators(
    Route(route),
    ApiResponse({
      status: 200,
      description: 'A page',
      content: { 'text/html': { schema: { type: 'string' } } },
    }),
  );
}

export function SocketOperation(route: Omit<Description, 'answer' | 'body'>): MethodDecorator {
  return applyDecorators(
    Route(route),
    ApiResponse({ status: 101, description: 'A WebSocket of JSON frames' }),
  );
}

function Route({ summary, path = [], query = {}, body }: Omit<Description, 'answer'>): MethodDecorator {
  return applyDecorators(
    UseGuards(onlyParameters(Object.keys(query))),
    ApiOperation({ summary, requestBody: body }),
    ...path.map((name) => ApiParam({ name, type: 'string' })),
    ...Object.entries(query).map(([name, { description, schema }]) =>
      ApiQuery({ name, description, schema, required: false }),
    ),
    ApiResponse({ status: 'default', description: 'An error', schema: ERROR }),
  );
}

/** For a controller that a function makes more than once. OpenAPI's ids come from the name. */
export function named(controller: Type, name: string): Type {
  return Object.defineProperty(controller, 'name', { value: name });
}

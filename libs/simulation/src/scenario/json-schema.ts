import { z } from 'zod';
import { BUILT_IN } from '../built-in/catalog';
import { FAULT_KINDS } from './faults';
import { optionsSchema } from './firmware-options';
import { scenarioSchema } from './schema';

interface JsonSchema {
  properties: Record<string, { items: object }>;
}

function described(schema: z.ZodType): object {
  const { $schema, ...rest } = z.toJSONSchema(schema, { io: 'input', target: 'draft-7' });
  return rest;
}

/** The reader chooses some schemas by the value of a key. This says the same to a validator. */
function when(key: string, value: string, then: object): object {
  return { if: { properties: { [key]: { const: value } }, required: [key] }, then };
}

/** For editors, and any other JSON Schema validator. */
export function scenarioJsonSchema(): object {
  const { properties, ...scenario } = described(scenarioSchema()) as JsonSchema;
  const withOptions = { $ref: '#/definitions/firmwareOptions' };
  const faults = {
    type: 'object',
    required: ['kind'],
    properties: { kind: { enum: FAULT_KINDS.map(({ kind }) => kind) } },
    allOf: [withOptions, ...FAULT_KINDS.map(({ kind, schema }) => when('kind', kind, described(schema)))],
  };
  const options = [...BUILT_IN].map(([name, firmware]) =>
    when('firmware', name, { properties: { with: described(optionsSchema(firmware.options)) } }),
  );
  return {
    title: 'A fleet-twin scenario',
    $schema: 'http://json-schema.org/draft-07/schema#',
    ...scenario,
    properties: {
      ...properties,
      groups: { ...properties.groups, items: { ...properties.groups!.items, allOf: [withOptions] } },
      faults: { ...properties.faults, items: faults },
    },
    definitions: { firmwareOptions: { allOf: options } },
  };
}

import { type Field, LAYOUTS, REASON_NAMES } from '@fleet-twin/events';
import { z } from 'zod';

function fieldSchema({ kind, names }: Field): z.ZodType {
  if (kind === 'enum') return z.enum(names);
  if (kind === 'reasons') return z.array(z.enum(REASON_NAMES)).optional();
  if (kind === 'cause') return z.string().optional();
  if (kind === 'key') return z.string();
  return kind === 'offset' ? z.int() : z.int().nonnegative();
}

/** An event's JSON form as OpenAPI shows it, derived from the vocabulary. */
export const eventSchema = z.union(
  LAYOUTS.map(({ type, fields }) =>
    z.object({
      device: z.string(),
      boot: z.int().nonnegative(),
      seq: z.int().nonnegative(),
      at: z.string().meta({ format: 'date-time' }),
      type: z.literal(type),
      ...Object.fromEntries(fields.map((field) => [field.name, fieldSchema(field)])),
      labels: z.record(z.string(), z.string()).optional(),
    }),
  ),
);

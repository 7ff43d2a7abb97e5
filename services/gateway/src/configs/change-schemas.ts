import {
  CONFIG_KEY_LENGTH_MAX,
  CONFIG_SCOPES,
  CONFIG_STORES,
  CONFIG_VALUE_LENGTH_MAX,
  type ConfigChange,
  DEVICE_ID_LENGTH_MAX,
  formatTime,
  TIME_MAX_US,
} from '@fleet-twin/events';
import { z } from 'zod';

const fields = {
  type: z.enum(['config.set', 'config.deleted']),
  scope: z.enum(CONFIG_SCOPES),
  store: z.enum(CONFIG_STORES),
  device: text(DEVICE_ID_LENGTH_MAX)
    .optional()
    .describe('With DEVICE scope. Without it, every device has the key'),
  key: text(CONFIG_KEY_LENGTH_MAX),
  version: z.uint32(),
  value: text(CONFIG_VALUE_LENGTH_MAX).optional().describe("A config's new value. Never a secret's"),
};

/** A character is up to two UTF-16 units. */
function text(characters: number) {
  return z.string().max(2 * characters);
}

export const ChangeList = z.object({
  changes: z.array(z.object({ at: z.iso.datetime(), ...fields })).describe('The latest ones, oldest first'),
});
export type ChangeList = z.infer<typeof ChangeList>;

export function changeListOf(changes: readonly ConfigChange[]): ChangeList {
  return { changes: changes.map(({ atUs, ...change }) => ({ at: formatTime(atUs), ...change })) };
}

/** What a client sends of a run that it has made itself. */
export const RunChanges = z.array(
  z
    .object({ ...fields, atUs: z.int().min(0).max(TIME_MAX_US) })
    .refine(({ store, value }) => store === 'CONFIG' || value === undefined),
);

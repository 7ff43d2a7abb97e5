import { InputError, quote, TIME_MAX_US } from '@fleet-twin/events';
import type { EventCursor } from '@fleet-twin/history';

/** It names the fleet by id, so that no page can come from another that has taken its name. */
export interface FleetCursor extends EventCursor {
  readonly fleetId: number;
}

export function writeCursor({ fleetId, atUs, boot, seq, device }: FleetCursor): string {
  return [fleetId, atUs, boot, seq, Buffer.from(device).toString('base64url')].join('.');
}

export function readCursor(text: string): FleetCursor {
  const [, ...parts] = /^(\d+)\.(\d+)\.(\d+)\.(\d+)\.([\w-]*)$/.exec(text) ?? [];
  const [fleetId, atUs, boot, seq] = parts.map(Number) as [number, number, number, number];
  if (![fleetId, atUs, boot, seq].every(Number.isSafeInteger) || atUs > TIME_MAX_US)
    throw new InputError(`${quote(text)} is not the "next" of a page.`);
  return { fleetId, atUs, boot, seq, device: Buffer.from(parts[4]!, 'base64url').toString() };
}

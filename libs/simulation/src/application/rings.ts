import { NOTIFICATION_TYPES } from '@fleet-twin/events';
import type { Notification } from '@fleet-twin/firmware';
import { type Memory, MvNotification } from '@fleet-twin/microvisor';
import type { Layout, Ring } from './layout';

export const NO_EVENT = new Uint8Array(4);

/**
 * The address of a ring's oldest record, if it has one. After an overrun the kernel's write position, which
 * no call reveals, is past the read position, so the records' times decide.
 */
function oldestRecord(ram: Memory, ring: Ring): number | undefined {
  let oldest: number | undefined;
  ring.records = 0;
  for (let step = 0; step < ring.slots; step++) {
    const record = ring.address + ((ring.readSlot + step) % ring.slots) * MvNotification.size;
    if (ram.readUint32(record + MvNotification.eventType) === 0) continue;
    ring.records++;
    if (oldest === undefined || ram.readUint64(record) < ram.readUint64(oldest)) oldest = record;
  }
  return oldest;
}

/** Takes the oldest record of one center or of all, and marks it as handled. */
export function takeNotification(
  { kernel, rings }: Layout,
  center: number | undefined,
): Notification | undefined {
  const { ram } = kernel;
  let from: Ring | undefined;
  let record = 0;
  for (const ring of rings) {
    const oldest =
      ring.records > 0 && ring.handle === (center ?? ring.handle) ? oldestRecord(ram, ring) : undefined;
    if (oldest === undefined || (from && ram.readUint64(record) <= ram.readUint64(oldest))) continue;
    from = ring;
    record = oldest;
  }
  if (!from) return undefined;
  const notification = {
    type: NOTIFICATION_TYPES[ram.readUint32(record + MvNotification.eventType)]!,
    tag: ram.readUint32(record + MvNotification.tag),
    microseconds: ram.readUint64(record + MvNotification.microseconds),
  };
  from.records--;
  from.readSlot = ((record - from.address) / MvNotification.size + 1) % from.slots;
  kernel.write(record + MvNotification.eventType, NO_EVENT);
  return notification;
}

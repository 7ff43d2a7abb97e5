import { codesOf, NOTIFICATION_TYPES, type NotificationType } from '@fleet-twin/events';
import { microseconds } from './clock';
import { type Center, type DeviceState, type Source } from './device-state';
import { appended, byHandle, NONE, without } from './lists';
import { inRam, overlap } from './memory';
import { Status } from './status';
import { MvNotification, MvNotificationSetup } from './structs';

const CENTERS_MAX = 32;
const IRQ_MAX = 124;
const RING_SLOTS_MIN = 2;
const RING_ALIGNMENT = 8;

const EventType = codesOf(NOTIFICATION_TYPES);
/** By IRQ: the list of it alone, which all devices share. */
const ALONE = Array.from({ length: IRQ_MAX + 1 }, (_, irq) => appended(NONE, irq));

export function setupNotifications(device: DeviceState, setup: number, handleOut: number): number {
  const { memory, centers } = device;
  if (!inRam(setup, MvNotificationSetup.size) || !device.canWrite(handleOut, 4)) return Status.PARAMETERFAULT;
  const irq = memory.readUint32(setup + MvNotificationSetup.irq);
  const address = memory.readUint32(setup + MvNotificationSetup.buffer);
  const size = memory.readUint32(setup + MvNotificationSetup.bufferSize);
  const slots = size / MvNotification.size;

  if (!Number.isInteger(slots) || slots < RING_SLOTS_MIN) return Status.INVALIDBUFFERSIZE;
  if (!device.canWrite(address, size)) return Status.PARAMETERFAULT;
  if (address % RING_ALIGNMENT !== 0) return Status.INVALIDBUFFERALIGNMENT;
  if (centers.some((other) => overlap(address, size, other.address, other.slots * MvNotification.size))) {
    return Status.BUFFERALREADYINUSE;
  }
  if (irq > IRQ_MAX || centers.some((other) => other.irq === irq)) return Status.INVALIDINTERRUPT;
  if (centers.length === CENTERS_MAX) return Status.TOOMANYNOTIFICATIONBUFFERS;

  const handle = device.freeHandle(device.platform.randomUint32());
  device.centers = appended(centers, {
    handle,
    irq,
    address,
    slots,
    writeSlot: 0,
    open: true,
    unhandled: NONE,
  });
  memory.writeUint32(handleOut, handle);
  device.record({ type: 'center.opened', handle, handles: device.centers.length, irq });
  return Status.OKAY;
}

export function closeNotifications(device: DeviceState, handleAt: number): number {
  if (!device.canWrite(handleAt, 4)) return Status.PARAMETERFAULT;
  const center = byHandle(device.centers, device.memory.readUint32(handleAt));
  if (!center) return Status.INVALIDHANDLE;
  closeCenter(device, center);
  device.memory.writeUint32(handleAt, 0);
  return Status.OKAY;
}

/** Silences the center's sources. An IRQ that is already pending stays so. */
export function closeCenter(device: DeviceState, center: Center): void {
  center.open = false;
  device.centers = without(device.centers, center);
  for (const { notification, tag } of center.unhandled)
    device.record({ type: 'notification.dropped', notification, tag });
  device.record({ type: 'center.closed', handle: center.handle, handles: device.centers.length });
}

/** Writes a record into the source's ring, over whatever is there, and pends the IRQ. */
export function post(device: DeviceState, { center, tag }: Source, notification: NotificationType): void {
  if (!center.open) return;
  const { memory, platform } = device;
  const address = center.address + center.writeSlot * MvNotification.size;
  // Slots are written in turn, so only the oldest record can be in the way.
  const lost = center.unhandled[0];
  if (lost?.address === address) {
    center.unhandled = without(center.unhandled, lost);
    device.record({ type: 'notification.overrun', notification: lost.notification, tag: lost.tag });
  }
  memory.writeUint64(address + MvNotification.microseconds, microseconds(device));
  memory.writeUint32(address + MvNotification.eventType, EventType[notification]);
  memory.writeUint32(address + MvNotification.tag, tag);
  center.writeSlot = (center.writeSlot + 1) % center.slots;
  center.unhandled = appended(center.unhandled, { address, notification, tag, atUs: platform.nowUs });
  device.record({ type: 'notification.posted', notification, tag });

  if (device.pendingIrqs.includes(center.irq)) return;
  device.pendingIrqs =
    device.pendingIrqs.length === 0 ? ALONE[center.irq]! : appended(device.pendingIrqs, center.irq);
  platform.interruptPended(center.irq);
}

/** Clears the IRQ's pending bit and runs its handler. Returns false if it was not pending. */
export function takeInterrupt(device: DeviceState, irq: number, handler?: () => void): boolean {
  if (!device.pendingIrqs.includes(irq)) return false;
  device.pendingIrqs = without(device.pendingIrqs, irq);
  device.inHandler = true;
  try {
    handler?.();
  } finally {
    device.inHandler = false;
  }
  return true;
}

/** Follows a store by the application, which marks a record as handled by zeroing its event type. */
export function noteHandled(device: DeviceState, address: number, length: number): void {
  for (const center of device.centers) {
    for (const record of center.unhandled) {
      const typeAt = record.address + MvNotification.eventType;
      if (!overlap(address, length, typeAt, 4) || device.memory.readUint32(typeAt) !== 0) continue;
      center.unhandled = without(center.unhandled, record);
      const { notification, tag, atUs } = record;
      device.record({
        type: 'notification.handled',
        notification,
        tag,
        latencyUs: device.platform.nowUs - atUs,
      });
    }
  }
}

import { hashText } from '@fleet-twin/events';
import type { DeviceState } from './device-state';
import { Status } from './status';

export const DEVICE_SID_BYTES = 34;

/** `UV` and 32 hexadecimal digits, which depend only on the device's name. */
export function deviceSid(name: string): string {
  return `UV${[1, 2, 3, 4].map((lane) => hashText(name, lane).toString(16).padStart(8, '0')).join('')}`;
}

export function getDeviceId(device: DeviceState, idOut: number, length: number): number {
  if (length !== DEVICE_SID_BYTES) return Status.INVALIDBUFFERSIZE;
  if (!device.canWrite(idOut, length)) return Status.PARAMETERFAULT;
  device.memory.write(idOut, new TextEncoder().encode(deviceSid(device.id)));
  return Status.OKAY;
}

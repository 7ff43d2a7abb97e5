import type { DeviceState } from './device-state';
import { Status } from './status';

export function getMicroseconds(device: DeviceState, timeOut: number): number {
  if (!device.canWrite(timeOut, 8)) return Status.PARAMETERFAULT;
  device.memory.writeUint64(timeOut, device.platform.nowUs - device.bootedAtUs);
  return Status.OKAY;
}

export function getWallTime(device: DeviceState, timeOut: number): number {
  if (!device.canWrite(timeOut, 8)) return Status.PARAMETERFAULT;
  if (device.wallOffsetUs === undefined) return Status.TIMENOTSET;
  device.memory.writeUint64(timeOut, device.platform.nowUs + device.wallOffsetUs);
  return Status.OKAY;
}

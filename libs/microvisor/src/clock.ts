import type { DeviceState } from './device-state';
import { Status } from './status';

const BILLION = 1e9;

/** What the device's crystal has counted since a time. */
function countedSince({ platform, driftPpb }: DeviceState, sinceUs: number): number {
  const elapsedUs = platform.nowUs - sinceUs;
  return elapsedUs + Math.floor((elapsedUs * driftPpb) / BILLION);
}

export function microseconds(device: DeviceState): number {
  return countedSince(device, device.bootedAtUs);
}

/** The fleet's time that passes while the device counts a duration. */
export function trueDuration({ driftPpb }: DeviceState, countedUs: number): number {
  return Math.ceil(countedUs / (1 + driftPpb / BILLION));
}

export function getMicroseconds(device: DeviceState, timeOut: number): number {
  if (!device.canWrite(timeOut, 8)) return Status.PARAMETERFAULT;
  device.memory.writeUint64(timeOut, microseconds(device));
  return Status.OKAY;
}

export function getWallTime(device: DeviceState, timeOut: number): number {
  const { wallOffsetUs, syncedAtUs } = device;
  if (!device.canWrite(timeOut, 8)) return Status.PARAMETERFAULT;
  if (wallOffsetUs === undefined) return Status.TIMENOTSET;
  const wallUs = syncedAtUs + wallOffsetUs + countedSince(device, syncedAtUs);
  device.memory.writeUint64(timeOut, Math.max(0, wallUs));
  return Status.OKAY;
}

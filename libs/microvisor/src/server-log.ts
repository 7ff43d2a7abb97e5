import {
  append,
  BUFFER_BLOCK_BYTES,
  checkBuffer,
  emptyBuffer,
  FRAMING_BYTES,
  space,
  takeOldest,
} from './circular-buffer';
import type { DeviceState } from './device-state';
import { isReadable } from './memory';
import { Status } from './status';

/** Microvisor has such a limit, but does not publish it. */
const LOG_MESSAGE_BYTES_MAX = 1024;

/** A second call moves the log, and what was waiting in the old buffer is lost. */
export function serverLoggingInit(device: DeviceState, address: number, size: number): number {
  if (!device.canWrite(address, size)) return Status.PARAMETERFAULT;
  const buffer = emptyBuffer(address, size);
  const status = checkBuffer(buffer, BUFFER_BLOCK_BYTES);
  if (status === Status.OKAY) device.log = { buffer, lengths: [] };
  return status;
}

export function serverLog(device: DeviceState, message: number, length: number): number {
  const { log, memory } = device;
  if (!log) return Status.UNAVAILABLE;
  if (!isReadable(message, length)) return Status.PARAMETERFAULT;
  if (length > LOG_MESSAGE_BYTES_MAX) return Status.LOGMESSAGETOOLONG;
  if (device.loggingDisabled) return Status.LOGGINGDISABLEDBYSERVER;
  if (length + FRAMING_BYTES * (log.lengths.length + 1) > space(log.buffer)) return Status.INVALIDBUFFERSIZE;
  append(memory, log.buffer, memory.read(message, length));
  log.lengths.push(length);
  device.record({ type: 'log.written', bytes: length });
  device.platform.logWritten();
  return Status.OKAY;
}

export function takeLogMessage({ log, memory, status }: DeviceState): Uint8Array | undefined {
  if (!log?.lengths.length || status !== 'CONNECTED') return undefined;
  return takeOldest(memory, log.buffer, log.lengths.shift()!);
}

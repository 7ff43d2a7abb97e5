import { CALL_STATUSES, type SystemCall } from '@fleet-twin/events';
import { readChannel, readChannelComplete, writeChannel, writeChannelStream } from './byte-streams';
import { closeChannel, getChannelClosureReason } from './channel-closure';
import { openChannel } from './channels';
import { getMicroseconds, getWallTime } from './clock';
import { readConfigFetchResponseData, readConfigResponseItem, sendConfigFetchRequest } from './config-fetch';
import { getDeviceId } from './device-id';
import type { DeviceState } from './device-state';
import { readHttpResponseBody, readHttpResponseData, readHttpResponseHeader, sendHttpRequest } from './http';
import { getNetworkReasons, getNetworkStatus, releaseNetwork, requestNetwork } from './network';
import { closeNotifications, setupNotifications } from './notifications';
import { serverLog, serverLoggingInit } from './server-log';
import { Status } from './status';

/**
 * The application's side of the kernel. Arguments are in the C order and, as in C, 32 bits unsigned;
 * pointers are addresses. Each call returns an `MvStatus`, and a failure is also reported as an event.
 */
export class SystemCalls {
  constructor(protected readonly device: DeviceState) {}

  mvSetupNotifications(setup: number, handleOut: number): number {
    const status = setupNotifications(this.device, setup >>> 0, handleOut >>> 0);
    return this.returned('mvSetupNotifications', status);
  }

  mvCloseNotifications(handleAt: number): number {
    const status = closeNotifications(this.device, handleAt >>> 0);
    return this.returned('mvCloseNotifications', status);
  }

  mvRequestNetwork(params: number, handleOut: number): number {
    const status = requestNetwork(this.device, params >>> 0, handleOut >>> 0);
    return this.returned('mvRequestNetwork', status);
  }

  mvGetNetworkStatus(handle: number, statusOut: number): number {
    const status = getNetworkStatus(this.device, handle >>> 0, statusOut >>> 0);
    return this.returned('mvGetNetworkStatus', status);
  }

  mvReleaseNetwork(handleAt: number): number {
    const status = releaseNetwork(this.device, handleAt >>> 0);
    return this.returned('mvReleaseNetwork', status);
  }

  mvGetNetworkReasons(reasonsOut: number, handlesOut: number): number {
    const status = getNetworkReasons(this.device, reasonsOut >>> 0, handlesOut >>> 0);
    return this.returned('mvGetNetworkReasons', status);
  }

  mvOpenChannel(params: number, handleOut: number): number {
    const status = openChannel(this.device, params >>> 0, handleOut >>> 0);
    return this.returned('mvOpenChannel', status);
  }

  /** Deprecated by Microvisor. */
  mvReadChannel(handle: number, pointerOut: number, lengthOut: number): number {
    const status = readChannel(this.device, handle >>> 0, pointerOut >>> 0, lengthOut >>> 0);
    return this.returned('mvReadChannel', status);
  }

  /** Deprecated by Microvisor. */
  mvReadChannelComplete(handle: number, consumed: number): number {
    const status = readChannelComplete(this.device, handle >>> 0, consumed >>> 0);
    return this.returned('mvReadChannelComplete', status);
  }

  /** Deprecated by Microvisor. */
  mvWriteChannel(handle: number, data: number, length: number, spaceOut: number): number {
    const status = writeChannel(this.device, handle >>> 0, data >>> 0, length >>> 0, spaceOut >>> 0);
    return this.returned('mvWriteChannel', status);
  }

  /** Deprecated by Microvisor. */
  mvWriteChannelStream(handle: number, data: number, length: number, writtenOut: number): number {
    const status = writeChannelStream(this.device, handle >>> 0, data >>> 0, length >>> 0, writtenOut >>> 0);
    return this.returned('mvWriteChannelStream', status);
  }

  mvCloseChannel(handleAt: number): number {
    const status = closeChannel(this.device, handleAt >>> 0);
    return this.returned('mvCloseChannel', status);
  }

  mvGetChannelClosureReason(handle: number, reasonOut: number): number {
    const status = getChannelClosureReason(this.device, handle >>> 0, reasonOut >>> 0);
    return this.returned('mvGetChannelClosureReason', status);
  }

  mvSendConfigFetchRequest(handle: number, request: number): number {
    const status = sendConfigFetchRequest(this.device, handle >>> 0, request >>> 0);
    return this.returned('mvSendConfigFetchRequest', status);
  }

  mvReadConfigFetchResponseData(handle: number, responseOut: number): number {
    const status = readConfigFetchResponseData(this.device, handle >>> 0, responseOut >>> 0);
    return this.returned('mvReadConfigFetchResponseData', status);
  }

  mvReadConfigResponseItem(handle: number, params: number): number {
    const status = readConfigResponseItem(this.device, handle >>> 0, params >>> 0);
    return this.returned('mvReadConfigResponseItem', status);
  }

  mvGetMicroseconds(timeOut: number): number {
    const status = getMicroseconds(this.device, timeOut >>> 0);
    return this.returned('mvGetMicroseconds', status);
  }

  mvGetWallTime(timeOut: number): number {
    const status = getWallTime(this.device, timeOut >>> 0);
    return this.returned('mvGetWallTime', status);
  }

  mvSendHttpRequest(handle: number, request: number): number {
    const status = sendHttpRequest(this.device, handle >>> 0, request >>> 0);
    return this.returned('mvSendHttpRequest', status);
  }

  mvReadHttpResponseData(handle: number, responseOut: number): number {
    const status = readHttpResponseData(this.device, handle >>> 0, responseOut >>> 0);
    return this.returned('mvReadHttpResponseData', status);
  }

  mvReadHttpResponseHeader(handle: number, index: number, buffer: number, size: number): number {
    const status = readHttpResponseHeader(this.device, handle >>> 0, index >>> 0, [buffer >>> 0, size >>> 0]);
    return this.returned('mvReadHttpResponseHeader', status);
  }

  mvReadHttpResponseBody(handle: number, offset: number, buffer: number, size: number): number {
    const status = readHttpResponseBody(this.device, handle >>> 0, offset >>> 0, [buffer >>> 0, size >>> 0]);
    return this.returned('mvReadHttpResponseBody', status);
  }

  mvServerLoggingInit(buffer: number, size: number): number {
    const status = serverLoggingInit(this.device, buffer >>> 0, size >>> 0);
    return this.returned('mvServerLoggingInit', status);
  }

  /** `length` is 16 bits wide. */
  mvServerLog(message: number, length: number): number {
    const status = serverLog(this.device, message >>> 0, length & 0xffff);
    return this.returned('mvServerLog', status);
  }

  mvGetDeviceId(idOut: number, length: number): number {
    const status = getDeviceId(this.device, idOut >>> 0, length >>> 0);
    return this.returned('mvGetDeviceId', status);
  }

  private returned(call: SystemCall, status: number): number {
    if (status !== Status.OKAY)
      this.device.record({ type: 'call.failed', call, error: CALL_STATUSES[status]! });
    return status;
  }
}

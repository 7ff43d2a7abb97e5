import { type NetworkStatus, Reason } from '@fleet-twin/events';
import { disconnectChannel } from './channel-closure';
import type { DeviceState } from './device-state';
import { post } from './notifications';

/** Reasons that end once the device has spoken to the server. */
const ENDED_BY_CHECK_IN =
  Reason.RTCNOTSET |
  Reason.COLDBOOTCONNECTION |
  Reason.APPLICATIONERROR |
  Reason.KERNELERROR |
  Reason.MINIMUMCHECKINEXPIRED;

/** What the modem has: nothing, a link that does not reach the server, or a connection. */
export type Link = 'down' | 'serverless' | 'up';

function linkOf({ status }: DeviceState): Link {
  return status === 'CONNECTED' ? 'up' : status === 'DISCONNECTEDWITHLINKUP' ? 'serverless' : 'down';
}

/** ENHANCECALM keeps the device off. Every other reason asks for a connection. */
function statusFor(reasons: number, link: Link): NetworkStatus {
  if (reasons === 0 || reasons & Reason.ENHANCECALM) return 'DELIBERATELYOFFLINE';
  return link === 'up' ? 'CONNECTED' : link === 'serverless' ? 'DISCONNECTEDWITHLINKUP' : 'CONNECTING';
}

/** The one place where status and reasons change, so that each change is reported and has its effects. */
export function updateLink(device: DeviceState, reasons: number, link = linkOf(device)): void {
  const status = statusFor(reasons, link);
  const reasonsChanged = reasons !== device.reasons;
  device.reasons = reasons;
  if (status === device.status) {
    if (reasonsChanged) device.record({ type: 'network.reasons-changed', reasons });
    return;
  }
  device.status = status;
  device.record({ type: 'network.status-changed', status, reasons });
  for (const network of device.networks) post(device, network, 'NETWORKSTATUSCHANGED');
  // If the modem still has its link, it was the server that ended the connection.
  const closure = link === 'down' ? 'NETWORKDISCONNECTED' : 'CONNECTIONTERMINATED';
  for (const channel of device.channels) disconnectChannel(device, channel, closure);
  device.platform.networkStatusChanged(status);
}

export function checkIn(device: DeviceState, offsetUs: number): void {
  if (device.status !== 'CONNECTED') return;
  device.wallOffsetUs = offsetUs;
  device.syncedAtUs = device.platform.nowUs;
  device.record({ type: 'clock.synced', offsetUs });
  updateLink(device, device.reasons & ~ENDED_BY_CHECK_IN);
}

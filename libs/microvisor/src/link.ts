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

/** ENHANCECALM bars new attempts. Every other reason asks for a connection. */
function statusFor(reasons: number, hasLink: boolean): NetworkStatus {
  if ((reasons & ~Reason.ENHANCECALM) === 0) return 'DELIBERATELYOFFLINE';
  if (hasLink) return 'CONNECTED';
  return reasons & Reason.ENHANCECALM ? 'DELIBERATELYOFFLINE' : 'CONNECTING';
}

/** The one place where status and reasons change, so that each change is reported and has its effects. */
export function updateLink(
  device: DeviceState,
  reasons: number,
  hasLink = device.status === 'CONNECTED',
): void {
  const status = statusFor(reasons, hasLink);
  const reasonsChanged = reasons !== device.reasons;
  device.reasons = reasons;
  if (status === device.status) {
    if (reasonsChanged) device.record({ type: 'network.reasons-changed', reasons });
    return;
  }
  device.status = status;
  device.record({ type: 'network.status-changed', status, reasons });
  for (const network of device.networks) post(device, network, 'NETWORKSTATUSCHANGED');
  for (const channel of device.channels) disconnectChannel(device, channel, 'NETWORKDISCONNECTED');
  device.platform.networkStatusChanged(status);
}

export function checkIn(device: DeviceState, offsetUs: number): void {
  if (device.status !== 'CONNECTED') return;
  device.wallOffsetUs = offsetUs;
  device.record({ type: 'clock.synced', offsetUs });
  updateLink(device, device.reasons & ~ENDED_BY_CHECK_IN);
}

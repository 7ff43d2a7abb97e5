import { type Labels, Reason } from '@fleet-twin/events';
import { freeChannel } from './channel-closure';
import type { DeviceState } from './device-state';
import { NONE } from './lists';
import { updateLink } from './link';
import { RAM_BYTES, RAM_START } from './memory';
import { dropNetworkHandle } from './network';
import { closeCenter } from './notifications';

/** Power-on. What the last boot held is gone without a word, as it would be after a power cut. */
export function boot(device: DeviceState, labels: Labels | undefined): void {
  device.boot++;
  device.seq = 0;
  device.bootedAtUs = device.platform.nowUs;
  device.wallOffsetUs = undefined;
  device.status = 'DELIBERATELYOFFLINE';
  device.centers = NONE;
  device.networks = NONE;
  device.channels = NONE;
  device.recentOpensUs.fill(-Infinity);
  clearApplication(device);
  device.record({ type: 'device.booted' }, labels);
  updateLink(device, Reason.NEVERUSEDNETWORKAPI | Reason.RTCNOTSET | Reason.COLDBOOTCONNECTION);
}

/** Microvisor itself keeps running: the link, both clocks and the boot number carry on. */
export function crashApplication(device: DeviceState): void {
  device.record({ type: 'application.crashed' });
  updateLink(device, device.reasons | Reason.APPLICATIONERROR | Reason.NEVERUSEDNETWORKAPI);
  for (const channel of device.channels) freeChannel(device, channel, 'UNEXPECTEDLYTERMINATED');
  for (const center of device.centers) closeCenter(device, center);
  for (const network of device.networks) dropNetworkHandle(device, network);
  clearApplication(device);
}

function clearApplication(device: DeviceState): void {
  device.pendingIrqs = NONE;
  device.recentlyClosed.fill(NaN);
  device.memory.wipe(RAM_START, RAM_BYTES);
}
